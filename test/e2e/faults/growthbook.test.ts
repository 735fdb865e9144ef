import { expect, test } from 'vitest';
import { statuses } from '../../support/project.ts';
import { faultMatrix } from './matrix.ts';
import { ALLOW } from './stage.ts';

const stage = faultMatrix('growthbook');

test('the undisturbed apply, by which every case is judged, makes the whole change', () => {
  const production = (enabled) => ({ environments: { production: { enabled } } });
  const rule = (attribute, item, value = 'true') => ({ condition: `{"${attribute}":{"$in":["${item}"]}}`, value });
  expect(stage.applied).toMatchObject({
    'flag/kill': [production(false)],
    'flag/launch': [production(true)],
    'segment/beta': [{ description: 'Testers', values: ['ana', 'bo'] }],
    'flag/gated': [{ rules: [rule('country', 'SE'), { savedGroupTargeting: [{ savedGroups: ['beta'] }] }] }],
    'flag/fresh': [{ ...production(true), rules: [rule('id', 'ana'), rule('country', 'DK')] }],
    'flag/ramp': [{ rules: [{ coverage: 0.25 }] }],
    'flag/theme': [{ rules: [rule('country', 'NO', 'blue')] }],
    'flag/notes': [{ description: 'Reworded', tags: ['one', 'two'] }],
    'flag/old': [{ archived: true }],
  });
  expect(stage.applied).not.toHaveProperty(['segment/legacy']);
});

test('a deletion goes on in the same run when the reply to its archiving is lost', () =>
  stage.play(async (project) => {
    project.sandbox.intercept(({ path }) => (path.endsWith('/archive') ? { kind: 'lost-reply' } : undefined));
    const result = await project.apply({ allow: ALLOW, timeoutMs: 1500 });
    expect(statuses(result)).toContain('segment/legacy/production: applied');
  }));
