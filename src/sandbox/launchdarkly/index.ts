import { STATUS_CODES } from 'node:http';
import type { Clock } from '../core/clock.ts';
import { createRouter } from '../core/router.ts';
import { seedOf, type Reply, type SandboxRequest, type Vendor } from '../core/vendor.ts';
import { graphRoutes } from './ai/graphs.ts';
import { modelConfigRoutes } from './ai/model-configs.ts';
import { aiConfigRoutes } from './ai/routes.ts';
import { snippetRoutes } from './ai/snippets.ts';
import { toolRoutes } from './ai/tools.ts';
import { approvalRoutes } from './approvals/routes.ts';
import { auditRoutes } from './audit/routes.ts';
import { controlRoutes } from './control-routes.ts';
import { expiringRoutes } from './expiring/routes.ts';
import { copyRoutes } from './flags/copy.ts';
import { flagRoutes } from './flags/routes.ts';
import { statusRoutes } from './flags/status-routes.ts';
import { identify } from './http/callers.ts';
import { ApiError, forbidden, invalid, unsupported } from './http/errors.ts';
import { Fields } from './http/input.ts';
import { API_ROOT } from './http/links.ts';
import { createMeter, isRead } from './http/rate-limits.ts';
import { metricGroupRoutes } from './metrics/groups.ts';
import { metricRoutes } from './metrics/metrics.ts';
import { randomizationUnitRoutes } from './metrics/randomization-units.ts';
import type { LaunchDarklyOptions } from './options.ts';
import { destinationRoutes } from './outbound/destinations.ts';
import { subscriptionRoutes } from './outbound/subscriptions.ts';
import { webhookRoutes } from './outbound/webhooks.ts';
import { memberRoutes } from './people/member-routes.ts';
import { roleRoutes } from './people/roles.ts';
import { teamRoutes } from './people/team-routes.ts';
import { contextKindRoutes } from './projects/context-kinds.ts';
import { flagDefaultRoutes } from './projects/flag-defaults.ts';
import { projectRoutes } from './projects/routes.ts';
import { scheduleRoutes } from './schedules/routes.ts';
import { createAccount } from './seed/index.ts';
import { segmentRoutes } from './segments/routes.ts';
import type { Subscribers } from './state/platform.ts';
import { triggerRoutes } from './triggers/routes.ts';
import { linkRoutes } from './views/link-routes.ts';
import { viewRoutes } from './views/routes.ts';

const API_VERSIONS = ['20240415', 'beta'];
const INJECTED_RESET_MS = 50;
/** An account always has a project, since its last one cannot be deleted. */
const SIGNED_UP = { project: 'default', environments: ['test', 'production'], members: [] };

const findRoute = createRouter({
  ...flagRoutes,
  ...copyRoutes,
  ...statusRoutes,
  ...segmentRoutes,
  ...auditRoutes,
  ...projectRoutes,
  ...flagDefaultRoutes,
  ...contextKindRoutes,
  ...randomizationUnitRoutes,
  ...metricRoutes,
  ...metricGroupRoutes,
  ...webhookRoutes,
  ...subscriptionRoutes,
  ...destinationRoutes,
  ...triggerRoutes,
  ...viewRoutes,
  ...linkRoutes,
  ...memberRoutes,
  ...teamRoutes,
  ...roleRoutes,
  ...expiringRoutes,
  ...scheduleRoutes,
  ...approvalRoutes,
  // Before the AI configs, so that `model-configs` and `prompt-snippets` are not taken for a config's key.
  ...snippetRoutes,
  ...modelConfigRoutes,
  ...aiConfigRoutes,
  ...toolRoutes,
  ...graphRoutes,
});

export function createLaunchDarkly(options: LaunchDarklyOptions, clock: Clock): Vendor {
  const account = createAccount({ ...options, seed: seedOf(options, SIGNED_UP) }, clock.now());
  const subscribers: Subscribers = { webhooks: new Map(), subscriptions: new Map() };
  const findControl = createRouter(controlRoutes(account, subscribers, clock));
  const meter = createMeter(options, clock);

  function handle(request: SandboxRequest): Reply {
    const now = clock.now();
    account.timers.fireDue(now);
    const control = findControl(request.method, request.pathname);
    if (typeof control !== 'string') return control.handler(new Fields(request.body ?? {}), control.params);

    const caller = identify(account, request.authorization);
    const path = request.pathname.startsWith(`${API_ROOT}/`) ? request.pathname.slice(API_ROOT.length) : '';
    const match = findRoute(request.method, path);
    // Not 404 or 405, which a client would take for an absent resource or a need for approval.
    if (typeof match === 'string')
      throw new ApiError(501, `The sandbox does not implement ${request.method} ${request.pathname}`);

    const route = `${match.method} ${match.pattern}`;
    const { allowed, headers } = meter(route, caller);
    const reply = catchingRefusals(() => {
      if (!allowed) throw new ApiError(429, "You've exceeded the API rate limit. Try again later.");
      if (caller.barredFrom?.test(path) || (caller.readOnly && !isRead(route)))
        forbidden('Access to the requested resource was denied');
      checkTransport(request);
      const param = (name: string): string => match.params[name] ?? '';
      const spend = (other: string): boolean => meter(other, caller).allowed;
      return match.handler({ account, subscribers, caller, now, request, param, spend });
    });
    return { ...reply, headers };
  }

  return {
    handle: (request) => catchingRefusals(() => handle(request)),
    errorReply(status, message = STATUS_CODES[status] ?? 'Error') {
      const exhausted = {
        'X-Ratelimit-Route-Remaining': '0',
        'X-Ratelimit-Reset': String(clock.now() + INJECTED_RESET_MS),
      };
      return { status, body: new ApiError(status, message).body, headers: status === 429 ? exhausted : undefined };
    },
  };
}

function checkTransport({ headers, body, malformedBody }: SandboxRequest): void {
  // A header that was sent twice arrives as one list. The beta routes alone refuse that.
  for (const version of headers['ld-api-version']?.split(', ') ?? []) {
    if (!API_VERSIONS.includes(version)) unsupported(`LD-API-Version: ${version}`);
  }
  if (malformedBody) invalid('The body is not valid JSON');
  if (body !== undefined && !/^application\/([\w-]+\+)?json\b/.test(headers['content-type'] ?? '')) {
    invalid('Content-Type must be application/json');
  }
}

function catchingRefusals(respond: () => Reply): Reply {
  try {
    return respond();
  } catch (error) {
    if (error instanceof ApiError) return { status: error.status, body: error.body };
    throw error;
  }
}
