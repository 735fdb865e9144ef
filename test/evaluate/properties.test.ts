// Reads the impact as a reviewer would, applies the change, and sees whether what it said came true.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { served } from '../support/served.ts';
import { filesOf, PROVIDERS, segment, toggle } from './support.ts';

const CHANGES = Number(process.env.FLAGPLAN_TEST_RUNS ?? 10);
const CROWD = 20_000;
const [NAMES, COUNTRIES, VALUES] = [
  ['ana', 'bo', 'cy'],
  ['NO', 'SE', 'DK'],
  ['red', 'green', 'blue'],
];

const some = (items) => fc.subarray(items, { minLength: 1 });
const negatable = (clause) => fc.tuple(clause, fc.nat(4)).map(([each, n]) => (n ? each : { ...each, negate: true }));
const attributeClause = fc.oneof(
  negatable(some(COUNTRIES).map((values) => ({ attribute: 'country', in: values }))),
  fc.constantFrom(18, 30).map((limit) => ({ attribute: 'age', lessThan: limit })),
);
const when = fc.uniqueArray(fc.oneof(attributeClause, attributeClause, negatable(fc.constant({ segment: 'beta' }))), {
  minLength: 1,
  maxLength: 2,
  selector: (clause) => clause.attribute,
});
const serve = (values) =>
  fc.oneof(
    fc.constantFrom(...values),
    fc
      .tuple(fc.shuffledSubarray(values, { minLength: 2 }), fc.constantFrom(5, 12.5, 40, 70), fc.nat(3))
      .map(([[first, ...others], percent, n]) => ({
        rollout: Object.fromEntries([
          [first, percent],
          ...others.map((each) => [each, (100 - percent) / others.length]),
        ]),
        ...(n === 0 && { by: 'team' }),
      })),
  );
const rules = (values, maxLength) => fc.array(fc.record({ when, serve: serve(values) }), { maxLength });
const parts = {
  enabled: fc.nat(5).map(Boolean),
  gated: fc.boolean(),
  targets: fc.array(fc.record({ serve: fc.constantFrom(...VALUES), keys: some(NAMES) }), { maxLength: 1 }),
  rules: rules(VALUES, 3),
  fallthrough: serve(VALUES),
  gateRules: rules([true, false], 1),
  gateFallthrough: fc.oneof(fc.constant(true), serve([true, false])),
  members: fc.subarray(NAMES),
  memberRules: fc.array(fc.record({ when: fc.tuple(attributeClause) }), { maxLength: 1 }),
};
const edit = fc.oneof(...Object.entries(parts).map(([name, part]) => part.map((value) => ({ [name]: value }))));

function documents(state) {
  const { enabled, gated, targets, rules, fallthrough, gateRules, gateFallthrough, members, memberRules } = state;
  const prerequisites = gated ? [{ flag: 'gate', serves: true }] : [];
  const production = { enabled, prerequisites, targets, rules, fallthrough, offVariation: 'red' };
  return filesOf(
    toggle('colour', production, { variations: VALUES.map((value) => ({ value })) }),
    toggle('gate', { rules: gateRules, fallthrough: gateFallthrough }),
    segment('beta', { included: members.length > 0 ? [{ keys: members }] : [], rules: memberRules }),
  );
}

/** Every kind of context that the rules can tell apart. Without a key, it stands for any stranger. */
const KINDS = [...NAMES, undefined].flatMap((key) =>
  [...COUNTRIES, 'US', undefined].flatMap((country) => [10, 20, 40, undefined].map((age) => ({ key, country, age }))),
);

function holds(text, context, state) {
  return text.split(' and ').every((clause) => {
    const [, outside] = /^(not )?in segment beta$/.exec(clause) ?? [];
    if (clause.endsWith('segment beta')) return isMember(context, state) === !outside;
    const [, limit] = /^age is below (\d+)$/.exec(clause) ?? [];
    if (limit) return context.age < Number(limit);
    expect(clause, text).toMatch(/^(not )?in [A-Z]{2}/);
    const [, negated, countries] = /^(not )?in (.+)$/.exec(clause);
    return context.country !== undefined && countries.split(/, | or /).includes(context.country) === !negated;
  });
}

function isMember(context, { members, memberRules }) {
  const passes = ({ in: list, negate, lessThan }) =>
    list ? context.country !== undefined && list.includes(context.country) === !negate : context.age < lessThan;
  return members.includes(context.key) || memberRules.some((rule) => rule.when.every(passes));
}

function fits(text, context, state) {
  if (/^(everyone|all users)$/i.test(text)) return true;
  const [, condition] = /^users (?:whose )?(.+)$/i.exec(text) ?? [];
  if (condition) return holds(condition.replace(/(,| and)? whose /g, ' and '), context, state);
  const [, names, provided] = /^(.+?)(?: \(if (.+)\))?$/.exec(text);
  const isNamed = (name) => name === context.key || (/^segment beta$/i.test(name) && isMember(context, state));
  return names.split(/, | and /).some(isNamed) && (!provided || holds(provided, context, state));
}

/** The claims of one sentence. None for one that names nobody for certain, or cuts its exceptions short. */
function claimsOf(sentence, state) {
  if (!/ moves? from /.test(sentence) || / may move | more (groups|cases)/.test(sentence)) return [];
  const [, body, unless, notCounted, unaffected] =
    /^(.+?)(?:, unless (.+))?(?:, not counting (.+?))?(?:\. Not affected: (.+))?\.$/.exec(sentence);
  const isAmong = (list, context) => list?.split('; ').some((each) => fits(each, context, state));
  const isException = (context) =>
    isAmong(notCounted, context) ||
    isAmong(unaffected, context) ||
    unless?.split(', or ').some((each) => {
      const [, condition, names] = /^(.+?)(?: \(for (.+)\))?$/.exec(each);
      return holds(condition, context, state) && (!names || fits(names, context, state));
    });
  const [, who] = /^(?:[\d.]+% of )?(.+?) moves? from /.exec(body);
  const kinds = KINDS.filter((context) => fits(who, context, state) && !isException(context));
  const value = (text) => (text === 'the fallback in code' ? 'null' : text);
  const moves = body.matchAll(
    /(?:([\d.]+)% (?:of .+? )?)?moves? from (the fallback in code|\w+) to (the fallback in code|\w+)/g,
  );
  return [...moves].map(([, percent, from, to]) => ({ kinds, percent, from: value(from), to: value(to) }));
}

test.each(PROVIDERS)('what the impact says comes true at %s', async (provider) => {
  // A known salt keeps the measured shares the same from run to run.
  const flags = [
    { key: 'colour', variations: VALUES.map((value) => ({ value })) },
    { key: 'gate', variations: [{ value: true }, { value: false }] },
  ].map((flag) => ({ ...flag, environments: { production: { salt: flag.key } } }));
  const seed = provider === 'launchdarkly' ? { flags } : undefined;
  const project = await createProject({ provider, seed, config: { environments: ['production'] } });
  const sampling = { seed: Number(process.env.FLAGPLAN_TEST_SEED ?? 7), numRuns: CHANGES };
  let [state] = fc.sample(fc.record(parts), sampling);
  await project.merge(documents(state), { allow: ['takeover'] });
  const checked = { certain: 0, shares: 0 };

  for (const edits of fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), sampling)) {
    const before = await served(project);
    const change = JSON.stringify({ from: state, edits });
    state = Object.assign({}, state, ...edits);
    const { plan } = await project.merge(documents(state));
    const after = await served(project);

    for (const { address, text } of plan.impact.flatMap(({ address, lines }) =>
      lines.map(({ text }) => ({ address, text })),
    )) {
      const [, key = address.split('/')[1], sentence] = /^(?:In flag (\w+), )?(.*)$/.exec(text);
      for (const { kinds, percent, from, to } of claimsOf(sentence, state)) {
        const crowd = percent ? kinds.filter((each) => !each.key) : kinds;
        const size = percent && crowd.length > 0 ? CROWD : crowd.length * 4;
        let moved = 0;
        for (let index = 0; index < size; index++) {
          const kind = crowd[index % crowd.length];
          const context = { ...kind, key: kind.key ?? `user-${index}`, team: `team-${index}` };
          moved += Number(String(await before(key, context)) === from && String(await after(key, context)) === to);
        }
        if (size === 0) continue;
        if (percent) expect(Math.abs((100 * moved) / size - percent), `${text}\n${change}`).toBeLessThan(1);
        else expect(moved, `${text}\n${change}`).toBe(size);
        checked[percent ? 'shares' : 'certain'] += 1;
      }
    }
  }
  expect(checked.certain).toBeGreaterThan(0);
  expect(checked.shares).toBeGreaterThan(0);
});
