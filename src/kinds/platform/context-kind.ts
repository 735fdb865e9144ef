import { quoted } from '../../model/cursor.ts';
import type { Sides } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { archived, description, name, property } from '../fields.ts';
import { DEFAULT_CONTEXT_KIND } from '../targeting/types.ts';

/** SDKs give these two a meaning of their own. */
const RESERVED_KEYS = ['kind', 'multi'];

const key = s.text('What SDKs give as the kind of a context, and rules as contextKind.', {
  pattern: '^[a-zA-Z0-9._-]+$',
  patternErrorMessage: 'Use letters, digits, ".", "_" and "-".',
});

const fields = {
  archived: archived('targeting can no longer use it'),
  name,
  description,
  experiments: property('Whether experiments and metrics can use it.', 'available for experiments', {
    // It stays available until the metrics that use it have changed.
    phase: ({ before, after }) => (before && !after ? 'clean-up' : 'prepare'),
  }),
};

export type ContextKind = ResourceOf<typeof fields>;

/** Archiving a kind takes it off the list for experiments. That is no drift, and restoring the kind puts it back. */
function align({ base, desired, live }: Sides<ContextKind>): Sides<ContextKind> {
  if (!base?.fields.archived || !live?.fields.archived || !desired) return { base, desired, live };
  const like = (kind: ContextKind, { fields: { experiments } }: ContextKind): ContextKind => ({
    ...kind,
    fields: { ...kind.fields, experiments },
  });
  return desired.fields.archived
    ? { base, desired, live: like(live, desired) }
    : { base: like(base, live), desired, live };
}

export const contextKindKind = defineKind({
  name: 'context-kind',
  title: 'ContextKind',
  noun: 'context kind',
  description: 'A kind of context other than user, such as organization or device. LaunchDarkly only.',
  home: 'project',
  group: 'platform',
  hasBuiltIns: true,
  key: { name: 'key', schema: key },
  fields,
  align,
  lacksFile: (key, declaredKeys) => !declaredKeys.includes(key),
  validate({ key }, at) {
    if (key === DEFAULT_CONTEXT_KIND) {
      at.at('key').error('The context kind "user" is built in.', 'Remove this document: every project has that kind.');
    } else if (RESERVED_KEYS.includes(key)) {
      at.at('key').error(`SDKs reserve ${quoted(key)}, so it cannot be a context kind.`, 'Choose another key.');
    }
  },
});
