import type { Clock } from '../core/clock.ts';
import type { Reply } from '../core/vendor.ts';
import { NO_CONTENT, ok } from './http/call.ts';
import { notFound } from './http/errors.ts';
import { integer, moment, text, type Fields } from './http/input.ts';
import { noticeContextKind } from './projects/context-kinds.ts';
import type { Account, Project } from './state/account.ts';
import type { Subscribers } from './state/platform.ts';
import { fireTrigger, TRIGGER_PATH } from './triggers/fire.ts';

type ControlRoutes = Record<string, (body: Fields, params: Record<string, string>) => Reply>;

/**
 * Routes that LaunchDarkly does not have. They stand in for SDKs, other services and the passing of time, and need no
 * token.
 */
export function controlRoutes(account: Account, subscribers: Subscribers, clock: Clock): ControlRoutes {
  function projectNamedIn(body: Fields): Project {
    const [firstProject = ''] = account.projects.keys();
    return account.projects.get(body.maybe('project', text) ?? firstProject) ?? notFound('project');
  }

  return {
    'POST /_sandbox/clock'(body) {
      clock.set((body.maybe('now', moment) ?? clock.now()) + (body.maybe('advanceMs', integer) ?? 0));
      return ok({ now: clock.now() });
    },
    'POST /_sandbox/flag-requests'(body) {
      const project = projectNamedIn(body);
      const environment = project.environments.get(body.get('environment', text)) ?? notFound('environment');
      const flag = project.flags.get(body.get('flag', text)) ?? notFound('flag');
      environment.lastRequested.set(flag.key, body.maybe('at', moment) ?? clock.now());
      return NO_CONTENT;
    },
    'POST /_sandbox/contexts'(body) {
      noticeContextKind(projectNamedIn(body), body.get('kind', text), clock.now());
      return NO_CONTENT;
    },
    'GET /_sandbox/configs/:id'(_, { id = '' }) {
      const environments = [...account.projects.values()].flatMap((project) => [...project.environments.values()]);
      const holders = [subscribers.subscriptions, ...environments.map(({ destinations }) => destinations)];
      return ok(
        holders.find((holder) => holder.has(id))?.get(id)?.settings.config ?? notFound('integration or destination'),
      );
    },
    [`POST ${TRIGGER_PATH}/:id/:secret`](body, url) {
      fireTrigger(account, url, body.raw, clock.now());
      return NO_CONTENT;
    },
  };
}
