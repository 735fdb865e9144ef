import { betaOnly, bodyOf, enterpriseOnly, expansions, NO_CONTENT, ok, projectOf } from '../http/call.ts';
import { invalid } from '../http/errors.ts';
import { operatorFilter, pageOf, sorted } from '../http/lists.ts';
import { checkMaintainer } from '../people/maintainers.ts';
import type { View } from '../state/account.ts';
import { newView, patchedView, renderView, viewOf } from './views.ts';

export const viewRoutes = betaOnly(
  enterpriseOnly('views', {
    'GET /projects/:project/views'(call) {
      expansions(call, []);
      const matches = operatorFilter<View>(call, {
        'key equals': (keys) => (view) => keys.includes(view.key),
        'key anyOf': (keys) => (view) => keys.includes(view.key),
      });
      const views = sorted(call, [...projectOf(call).views.values()].filter(matches), {
        key: ({ key }) => key,
        name: ({ name }) => name,
        updatedAt: ({ updatedAt }) => updatedAt,
      });
      return ok(pageOf(call, views, { max: 100, alwaysCounted: true }, (view) => renderView(call, view)));
    },
    /** Answers 200, and 400 for a taken key: the spec lists neither 201 nor 409. */
    'POST /projects/:project/views'(call) {
      const [{ views }, view] = [projectOf(call), newView(bodyOf(call), call.now)];
      if (views.has(view.key)) invalid(`A view with the key ${view.key} already exists`);
      if (!view.maintainerId && !view.maintainerTeamKey) invalid('A view needs maintainerId or maintainerTeamKey');
      checkMaintainer(call.account, view);
      views.set(view.key, view);
      return ok(renderView(call, view));
    },
    'GET /projects/:project/views/:view'(call) {
      expansions(call, ['maintainer']);
      return ok(renderView(call, viewOf(call)));
    },
    'PATCH /projects/:project/views/:view'(call) {
      const before = viewOf(call);
      const view = { ...patchedView(before, bodyOf(call)), version: before.version + 1, updatedAt: call.now };
      checkMaintainer(call.account, view, before);
      projectOf(call).views.set(view.key, view);
      return ok(renderView(call, view));
    },
    'DELETE /projects/:project/views/:view'(call) {
      projectOf(call).views.delete(viewOf(call).key);
      return NO_CONTENT;
    },
  }),
);
