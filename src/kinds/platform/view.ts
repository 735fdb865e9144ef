import * as s from '../../model/schema.ts';
import { say } from '../../model/sentence.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { description, name, tags } from '../fields.ts';
import { maintainer } from '../maintainer.ts';

const key = s.text('What flags and segments call it, under views.', {
  pattern: '^[a-z0-9][a-z0-9._-]*$',
  patternErrorMessage: 'LaunchDarkly stores it in lower case. Use lower-case letters, digits, ".", "_" and "-".',
});

const fields = { name, description, maintainer, tags };

export type View = ResourceOf<typeof fields>;

export const viewKind = defineKind({
  name: 'view',
  title: 'View',
  noun: 'view',
  description:
    'A set of flags and segments, which name it under views. Roles can be limited to one. LaunchDarkly only.',
  home: 'project',
  group: 'platform',
  key: { name: 'key', schema: key },
  fields,
  describeLifecycle: (event) =>
    event === 'remove'
      ? [{ ...say`is deleted: a role that names it no longer grants anything through it`, danger: true }]
      : undefined,
});
