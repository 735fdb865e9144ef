import type { Author } from '../features/types.ts';
import type { Member, Organization } from '../organization/state.ts';
import { ApiError, found } from './errors.ts';

export interface Caller {
  author: Author;
  /** Empty for an organisation key, which acts as nobody. */
  userId: string;
  mayWrite: boolean;
  mayBypass: boolean;
  isAdmin: boolean;
}

const BYPASSING_ROLES = ['admin', 'gbDefault_projectAdmin'];
const WRITING_ROLES = [...BYPASSING_ROLES, 'engineer', 'experimenter'];

export function readToken(authorization: string | undefined): string {
  if (!authorization) throw new ApiError('Missing Authorization header');
  const [scheme, credential = ''] = authorization.split(' ');
  if (scheme === 'Bearer') return credential;
  if (scheme === 'Basic') return Buffer.from(credential, 'base64').toString().replace(/:.*$/, '');
  throw new ApiError('Must use either a Bearer or Basic authentication scheme');
}

/** The start of a token says what it is. Keys are named for their role, so that no reply repeats a token. */
export function identify(org: Organization, token: string): Caller {
  if (token === '' || token.startsWith('invalid')) throw new ApiError('Invalid API key', 401);
  if (token.startsWith('ui')) return callerFor(found(personBehind(org, token), 'Invalid API key', 401));
  const role = ['readonly', 'engineer'].find((prefix) => token.startsWith(prefix)) ?? 'admin';
  return { author: { type: 'api_key', name: `Sandbox ${role} key` }, userId: '', ...rightsOf(role) };
}

export function callerFor({ id, name, email, globalRole }: Member): Caller {
  return { author: { type: 'api_key', id, name, email }, userId: id, ...rightsOf(globalRole) };
}

function personBehind(org: Organization, token: string): Member | undefined {
  const members = [...org.members.values()];
  const name = token.slice('ui-'.length);
  return members.find(({ email }) => email === name || email.startsWith(`${name}@`)) ?? members[0];
}

function rightsOf(role: string): Pick<Caller, 'mayWrite' | 'mayBypass' | 'isAdmin'> {
  return {
    mayWrite: WRITING_ROLES.includes(role),
    mayBypass: BYPASSING_ROLES.includes(role),
    isAdmin: role === 'admin',
  };
}
