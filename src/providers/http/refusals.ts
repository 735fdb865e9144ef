// The words for a request that the vendor has refused, where its dialect has none of its own.
import type { Dialect, Request } from './types.ts';

interface Caller extends Pick<Dialect, 'title' | 'tokenVariable'> {
  readonly origin: string;
  readonly isTokenAccepted: boolean;
}

export function refusalOf(
  request: Request,
  { status, message }: { readonly status: number; readonly message: string },
  { title, tokenVariable, origin, isTokenAccepted }: Caller,
): string {
  if (status === 405 && request.method === 'GET') {
    return `${title} does not offer ${request.path.text} to this account (${message}): its plan may lack the feature.`;
  }
  if (status !== 401 && status !== 403) return `${title} refused ${nameOf(request)}: ${message}.`;
  if (request.method !== 'GET') {
    return `The token in ${tokenVariable} may not make this change (${message}): use one with write access.`;
  }
  return status === 401 && !isTokenAccepted
    ? `${title} at ${origin} does not accept the token in ${tokenVariable} (${message}).`
    : `The token in ${tokenVariable} may not read ${request.path.text} (${message}).`;
}

export function nameOf({ method, path }: Request): string {
  return `${method} ${path.text}`;
}
