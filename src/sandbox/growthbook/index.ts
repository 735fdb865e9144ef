import { createHash } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import type { Clock } from '../core/clock.ts';
import { createRateLimiter, type RateLimitStatus } from '../core/rate-limiter.ts';
import { createRouter } from '../core/router.ts';
import { seedOf, type Reply, type SandboxRequest, type Vendor } from '../core/vendor.ts';
import { identify, readToken } from './api/auth.ts';
import { ApiError } from './api/errors.ts';
import type { Routes } from './api/route.ts';
import { payloadRoutes, replyToSdk } from './connections/payload.ts';
import { connectionRoutes } from './connections/routes.ts';
import { constantRoutes } from './constants/routes.ts';
import { experimentRoutes } from './experiments/routes.ts';
import { bulkImportRoutes } from './facts/bulk-import.ts';
import { createFacts, dataSourceRoutes } from './facts/data-sources.ts';
import { factFilterRoutes } from './facts/filters.ts';
import { factMetricRoutes } from './facts/metrics.ts';
import { factTableRoutes } from './facts/tables.ts';
import { customFieldRoutes } from './features/custom-fields.ts';
import { draftEditRoutes } from './features/draft-edits.ts';
import { draftRuleRoutes } from './features/draft-rules.ts';
import { draftRoutes } from './features/drafts.ts';
import { historyRoutes } from './features/history.ts';
import { lockRoutes } from './features/locks.ts';
import { featureRoutes } from './features/routes.ts';
import { staleRoutes } from './features/stale.ts';
import { groupEditRoutes } from './groups/draft-edits.ts';
import { groupDraftRoutes } from './groups/drafts.ts';
import { groupRoutes } from './groups/routes.ts';
import type { GrowthBookOptions } from './options.ts';
import { attributeRoutes } from './organization/attributes.ts';
import { environmentRoutes } from './organization/environments.ts';
import { memberRoutes } from './organization/members.ts';
import { namespaceRoutes } from './organization/namespaces.ts';
import { projectRoutes } from './organization/projects.ts';
import { settingsRoutes } from './organization/settings.ts';
import { settingsWrites } from './organization/settings-writes.ts';
import { isOlderThan, newId, type Organization } from './organization/state.ts';
import { teamRoutes } from './organization/teams.ts';
import { createOrganization } from './seed.ts';

export type { GrowthBookOptions };

const MAX_BODY_BYTES = 2 * 1024 * 1024;

const ROUTES: Routes = {
  ...settingsRoutes,
  ...projectRoutes,
  ...environmentRoutes,
  ...attributeRoutes,
  ...namespaceRoutes,
  ...memberRoutes,
  ...teamRoutes,
  ...featureRoutes,
  ...historyRoutes,
  ...draftRoutes,
  ...draftEditRoutes,
  ...draftRuleRoutes,
  ...staleRoutes,
  ...customFieldRoutes,
  ...lockRoutes,
  ...connectionRoutes,
  ...payloadRoutes,
  ...experimentRoutes,
  ...constantRoutes,
  ...groupRoutes,
  ...groupDraftRoutes,
  ...groupEditRoutes,
  ...dataSourceRoutes,
  ...factTableRoutes,
  ...factFilterRoutes,
  ...factMetricRoutes,
  ...bulkImportRoutes,
};

const INTRODUCED: [release: string, routes: RegExp][] = [
  ['3.2.0', /\/v1\/members/],
  ['4.4.0', /\/v2\/|\/v1\/teams|\/saved-groups-revisions|archive$/],
  ['5.0.0', /\/v1\/version/],
  ['5.0.1', /\/settings\/approvals/],
];

function routesOf(org: Organization): Routes {
  const tooNew = INTRODUCED.filter(([release]) => isOlderThan(org, release));
  return Object.fromEntries(Object.entries(ROUTES).filter(([line]) => !tooNew.some(([, routes]) => routes.test(line))));
}

export function createGrowthBook(options: GrowthBookOptions, clock: Clock): Vendor {
  const now = (): string => new Date(clock.now()).toISOString();
  const signedUp = {
    project: { id: newId('prj'), name: 'My First Project' },
    environments: ['production'],
    members: [],
  };
  const org = createOrganization({ ...options, seed: seedOf(options, signedUp) }, now());
  const facts = createFacts(options, now());
  const writes = settingsWrites(org);
  const findRoute = createRouter(routesOf(org));
  const limiter = options.rateLimit && createRateLimiter(options.rateLimit, clock);
  const windowSeconds = Math.ceil((options.rateLimit?.windowMs ?? 0) / 1000);

  function limitHeaders({ allowed, limit, remaining, resetAt }: RateLimitStatus): Record<string, string> {
    return {
      'RateLimit-Limit': String(limit),
      'RateLimit-Remaining': String(remaining),
      'RateLimit-Reset': String(Math.max(0, Math.ceil((resetAt - clock.now()) / 1000))),
      // The length of the window, not the time that is left of it.
      ...(!allowed && { 'Retry-After': String(windowSeconds) }),
    };
  }

  function handle(sent: SandboxRequest): Reply {
    let headers: Record<string, string> = {};
    try {
      const clientKey = /^\/api\/features\/([^/]+)$/.exec(sent.pathname)?.[1];
      if (clientKey && sent.method === 'GET') return withEntityTag(sent, replyToSdk(org, clientKey, now()));

      const request = withParsedBody(sent);
      const token = readToken(request.authorization);
      const caller = identify(org, token);
      const rateLimit = limiter?.(token);
      if (rateLimit) headers = limitHeaders(rateLimit);
      if (rateLimit?.allowed === false)
        throw new ApiError(`Too many requests, limit to ${rateLimit.limit} per minute`, 429);

      const match = findRoute(request.method, request.pathname.replace(/\/$/, ''));
      if (typeof match === 'string') throw new ApiError('Unknown API endpoint', 404);
      const params = { id: '', version: '', ruleId: '', filterId: '', ...match.params };
      return withEntityTag(sent, {
        status: 200,
        headers,
        body: writes.finish(sent, () => match.handler({ org, facts, caller, now: now(), params }, request)),
      });
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return withEntityTag(sent, { status: error.status, headers, body: { ...error.details, message: error.message } });
    }
  }

  return {
    begin: writes.begin,
    handle,
    errorReply: (status, message = STATUS_CODES[status]) => ({ status, body: { message } }),
  };
}

/** A body that is not labelled as JSON is not read at all. */
function withParsedBody(request: SandboxRequest): SandboxRequest {
  if (!request.headers['content-type']?.startsWith('application/json')) return { ...request, body: undefined };
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES)
    throw new ApiError('request entity too large', 413, { status: 413 });
  if (request.malformedBody) throw new ApiError('Unexpected end of JSON input', 400, { status: 400 });
  return request;
}

/** The tag serves reads only: `If-Match` on a write is ignored. */
function withEntityTag(request: SandboxRequest, reply: Reply): Reply {
  const json = JSON.stringify(reply.body);
  const ETag = `W/"${Buffer.byteLength(json).toString(16)}-${createHash('sha1').update(json).digest('base64').slice(0, 27)}"`;
  const headers = { ...reply.headers, ETag };
  if (request.method === 'GET' && reply.status === 200 && request.headers['if-none-match'] === ETag)
    return { status: 304, headers };
  return { ...reply, headers: { ...headers, 'Content-Type': 'application/json; charset=utf-8' } };
}
