import { invalid } from '../http/errors.ts';
import { oneOf, shape, texts } from '../http/input.ts';
import type { Statement } from '../state/people.ts';

export const statement = shape((input): Statement => {
  const [resources, notResources, actions, notActions] = ['resources', 'notResources', 'actions', 'notActions'].map(
    (name) => {
      const list = input.maybe(name, texts);
      return list?.length ? list : undefined;
    },
  );
  if (!resources === !notResources) invalid('A statement needs either resources or notResources');
  if (actions && notActions) invalid('A statement cannot have both actions and notActions');
  return { effect: input.get('effect', oneOf('allow', 'deny')), resources, notResources, actions, notActions };
});

/** Whether a statement allows more than viewing in a project. Tags and role attributes in it are not looked at. */
export function allowsWritingIn({ effect, resources = [], actions }: Statement, project: string): boolean {
  if (effect === 'deny' || actions?.every((action) => action.startsWith('view'))) return false;
  return resources.some((resource) => {
    const [, pattern] = /^proj\/([\w.*-]+)/.exec(resource) ?? [];
    return pattern && new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`).test(project);
  });
}
