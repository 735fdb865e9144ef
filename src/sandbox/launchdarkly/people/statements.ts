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
