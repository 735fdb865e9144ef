import { describe, expect, test } from 'vitest';
import { createProject } from '../support/project.ts';

describe('validate', () => {
  test.each([
    ['kind: Member\nemail: Ana <ana@example.com>', '2:8 "email" cannot be "Ana <ana@example.com>".'],
    ['kind: Member\nemail: a@b.c\nrole: engineer', '3:7 LaunchDarkly has no base role "engineer".'],
    ['kind: Member\nemail: a@b.c\n---\nkind: Member\nemail: A@B.c', 'The member "a@b.c" is already declared'],
    ['kind: Team\nkey: ops\nrole: admin', '3:7 Only a GrowthBook team has a `role`.'],
    ['kind: Team\nkey: ops\nmembers: [ana]', '3:11 An item of "members" cannot be "ana".'],
    ['kind: Team\nkey: ops team', '2:6 LaunchDarkly does not accept the key "ops team".'],
    ['kind: Role\nkey: a\npolicy:\n  - { effect: allow, actions: x }', '4:5 The statement names no resources.'],
    [
      'kind: Role\nkey: a\npolicy:\n  - { effect: deny, resources: r, actions: x, notActions: y }',
      '4:47 A statement cannot have both "actions" and "notActions".',
    ],
  ])('%j', async (text, expected) => {
    const project = await createProject();
    project.write({ 'people.yaml': text });
    const { diagnostics } = await project.validate().catch((error) => error);
    expect(diagnostics.map(({ place, message }) => `${place.line}:${place.column} ${message}`)).toEqual([
      expect.stringContaining(expected),
    ]);
  });
});
