// The client is exported as a type only, so that `validate` can load the adapters without it.
export type { HttpClient } from './client.ts';
export { readPages } from './pages.ts';
export { path, targetOf } from './path.ts';
export type { Dialect, Headers, ReportedLimit, Path, Query, Rejection, Request } from './types.ts';
export { originOf } from './origin.ts';
