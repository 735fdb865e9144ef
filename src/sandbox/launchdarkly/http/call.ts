import type { Reply, SandboxRequest } from '../../core/vendor.ts';
import type { Account, Environment, Project } from '../state/account.ts';
import type { Caller } from '../state/people.ts';
import type { Subscribers } from '../state/platform.ts';
import { forbidden, notFound, unsupported } from './errors.ts';
import { Fields } from './input.ts';

/** Who acts, and when. A request has one, and so has a schedule as it fires. */
export interface Context {
  account: Account;
  caller: Caller;
  now: number;
}

export interface Call extends Context {
  request: SandboxRequest;
  subscribers: Subscribers;
  param(name: string): string;
  /** Counts this call against another route's rate limit too. False if that limit is used up. */
  spend(route: string): boolean;
}

export type Handler = (call: Call) => Reply;
/** By `METHOD /path`, below `/api/v2`. */
export type Routes = Record<string, Handler>;

export const ok = (body: unknown): Reply => ({ status: 200, body });
export const created = (body: unknown): Reply => ({ status: 201, body });
export const NO_CONTENT: Reply = { status: 204 };

export function bodyOf(call: Call): Fields {
  return new Fields(call.request.body);
}

export function projectOf(call: Call): Project {
  return call.account.projects.get(call.param('project')) ?? notFound(`project key ${call.param('project')}`);
}

export function environmentOf(call: Call): Environment {
  return projectOf(call).environments.get(call.param('env')) ?? notFound(`environment key ${call.param('env')}`);
}

export function isSet(call: Call, parameter: string): boolean {
  return ['true', '1'].includes(call.request.query.get(parameter) ?? '');
}

export function expansions(call: Call, supported: string[]): Set<string> {
  const asked = call.request.query.getAll('expand').flatMap((list) => list.split(',').filter(Boolean));
  for (const name of asked) if (!supported.includes(name)) unsupported(`expand=${name} here`);
  return new Set(asked);
}

export function requireBeta(call: Call): void {
  if (call.request.headers['ld-api-version'] !== 'beta') forbidden('This route needs the header LD-API-Version: beta');
}

export function requireEnterprise({ account }: Context, feature: string): void {
  if (account.options.enterprise === false) forbidden(`Your plan does not include ${feature}`);
}

export function enterpriseOnly(feature: string, routes: Routes): Routes {
  return guardedBy((call) => requireEnterprise(call, feature), routes);
}

export function betaOnly(routes: Routes): Routes {
  return guardedBy(requireBeta, routes);
}

export function guardedBy(guard: (call: Call) => void, routes: Routes): Routes {
  const guarded = (handler: Handler) => (call: Call) => {
    guard(call);
    return handler(call);
  };
  return Object.fromEntries(Object.entries(routes).map(([route, handler]) => [route, guarded(handler)]));
}
