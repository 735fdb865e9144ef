import { type HttpClient, path } from '../http/index.ts';
import { readList } from './api.ts';

export interface Person {
  readonly id: string;
  readonly email: string;
  readonly globalRole: string;
  readonly environments?: readonly string[];
  readonly limitAccessByEnvironment?: boolean;
  readonly managedbyIdp?: boolean;
}

/** The server's own filter minds the case of an address, so people are always found in the whole list. */
export function readPeople(http: HttpClient): Promise<Person[]> {
  return readList<Person>(http, { path: path`/api/v1/members`, name: 'members' }, ({ id }) => id);
}
