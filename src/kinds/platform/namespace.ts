import type { FieldSpec } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { say } from '../../model/sentence.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { description, field } from '../fields.ts';
import { registeredNames } from '../targeting/subjects.ts';

const describeHashing: FieldSpec<string>['describe'] = (changes, { goes }) =>
  changes.map(({ before, after = '' }) =>
    before === undefined
      ? say`splits users by ${after}`
      : {
          ...say`the hash attribute ${goes} from ${before} to ${after}: users move between its experiments`,
          danger: true,
        },
  );

const fields = {
  description,
  status: field(s.choice<string>(['active', 'inactive'], 'New experiments cannot join an inactive one.'), 'active'),
  format: field(s.choice<string>(['multiRange', 'legacy'], 'At creation it defaults to multiRange.'), 'multiRange', {
    fixed: true,
  }),
  hashAttribute: field(s.nonEmptyText('The attribute by which it splits users, such as id.'), '', {
    describe: describeHashing,
    refersTo: [{ kind: 'attribute', weak: true, blocksRemoval: true }],
    names: (attribute) =>
      (attribute === '' ? [] : registeredNames(attribute)).map((key) => ({ kind: 'attribute', key })),
  }),
};

export type Namespace = ResourceOf<typeof fields>;

export const namespaceKind = defineKind({
  name: 'namespace',
  title: 'Namespace',
  noun: 'namespace',
  description: 'Keeps experiments apart, so that no user is in two. GrowthBook only. It belongs to the organisation.',
  home: 'account',
  group: 'platform',
  key: {
    name: 'key',
    schema: s.nonEmptyText('Its name in GrowthBook, which is unique. A new key is a new namespace.'),
  },
  fields,
  check({ fields: { format, hashAttribute } }) {
    if ((format === 'legacy') === !hashAttribute) return [];
    const message = hashAttribute
      ? say`A legacy namespace has no hashAttribute. Remove it.`
      : say`A namespace needs the attribute that it splits users by. Add a line such as hashAttribute: id.`;
    return [{ field: 'hashAttribute', message }];
  },
});
