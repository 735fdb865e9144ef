import { describe, expect, test } from 'vitest';
import { evaluate } from '../../src/commands/eval.ts';
import { exitCodeOf } from '../../src/plan/exit-code.ts';
import { test as runTests } from '../../src/commands/test.ts';
import { blocks, createProject, statuses } from '../support/project.ts';
import { applied, checkout, filesOf, nordic, objections, PROVIDERS, segment, split, suite, toggle } from './support.ts';

const beta = (...keys) => segment('beta', { included: [{ keys }] });
const forBeta = { description: 'Beta', when: [{ segment: 'beta' }], serve: 'treatment' };
const ana = { name: 'Ana', context: { kind: 'user', key: 'ana' }, expect: 'treatment' };
const swede = { name: 'A Swede', context: { key: 'bo', country: 'SE' }, expect: 'treatment' };

/** Runs the tests with no token and no host. */
async function results(project, ...documents) {
  project.write(filesOf(...documents));
  const { cases } = await runTests({ dir: project.dir, env: {} });
  return cases.map(({ status, message }) => `${status}: ${message.text}`);
}

describe.each(PROVIDERS)('tests at %s', (provider) => {
  test('pass, fail with the rule that decided, or are undecided', async () => {
    const project = await createProject({ provider });
    const flag = checkout({ rules: [forBeta, { when: nordic, serve: split(50) }] });
    const cases = [ana, { ...ana, expect: 'classic' }, { ...ana, expect: 'treatmnt' }, swede];
    expect(await results(project, flag, beta('ana'), suite(cases))).toEqual([
      'passed: treatment, because rule Beta matches (in segment beta)',
      'failed: expected control, served treatment, because rule Beta matches (in segment beta)',
      'failed: expected treatmnt, which names no variation. There are: treatment, control',
      expect.stringMatching(/^undecided: the files do not hold the (salt|seed) of flag checkout$/),
    ]);
    expect(project.sandbox.requests).toEqual([]);
  });

  test('are undecided only where they rest on what the files leave out', async () => {
    const project = await createProject({ provider });
    const rules = [{ when: nordic, serve: 'treatment' }, forBeta];
    expect(await results(project, checkout({ rules }), suite([swede, ana]))).toEqual([
      'passed: treatment, because rule 1 matches (country in NO, SE, DK)',
      'undecided: no file declares segment beta in production',
    ]);
    expect(await results(project, checkout({ rules: [rules[0]], fallthrough: undefined }))).toEqual([
      'passed: treatment, because rule 1 matches (country in NO, SE, DK)',
      'undecided: the file of flag checkout leaves fallthrough to the vendor',
    ]);
    expect(await results(project, checkout({ rules, ignore: ['enabled'] }), suite([swede]))).toEqual([
      'undecided: the file of flag checkout leaves enabled to the vendor',
    ]);
    const needy = checkout({ rules, prerequisites: [{ flag: 'payments', serves: true }] });
    expect(await results(project, needy)).toEqual(['undecided: no file declares flag payments in production']);
    expect(await results(project, toggle('payments'))).toEqual([
      expect.stringMatching(/^failed: expected treatment, served .*, because prerequisite payments is not met$/),
    ]);
  });

  test('can be of a segment', async () => {
    const project = await createProject({ provider });
    const members = segment('beta', {
      included: [{ keys: ['ana'] }],
      excluded: [{ keys: ['cy'] }],
      rules: [{ when: nordic }],
    });
    const cases = [ana, swede, { context: { key: 'cy', country: 'SE' } }].map((each) => ({ ...each, expect: true }));
    expect(await results(project, members, suite(cases, { segment: 'beta' }))).toEqual([
      'passed: in the segment, because the context is included',
      'passed: in the segment, because rule 1 matches (country in NO, SE, DK)',
      'failed: expected in the segment, found not in the segment, because the context is excluded',
    ]);
  });

  test('block what they involve, even from a file that a narrow plan does not parse, but never a turn-off', async () => {
    const flag = checkout({ rules: [forBeta] });
    const project = await applied([flag, beta('ana'), toggle('other'), suite([ana])], { provider });
    project.commit(filesOf(beta('bo'), toggle('other', { fallthrough: true })));
    const plan = await project.plan({ since: 'HEAD~1' });
    expect(blocks(plan)).toEqual(['segment/beta/production: test']);
    expect(objections(plan)).toEqual([
      'error Test-cases.yaml:5 Ana: expected treatment, served control, because the default rule applies.',
    ]);
    expect(exitCodeOf(plan)).toBe(3);
    expect(objections(await project.plan({ only: ['flag/other'] }))).toEqual([]);

    expect(statuses(await project.apply()).sort()).toEqual([
      'flag/other/production: applied',
      'segment/beta/production: blocked',
    ]);

    // Once the flag is off, the test fails whoever is in the segment.
    project.commit(filesOf(checkout({ rules: [forBeta], enabled: false })));
    expect(statuses(await project.apply()).sort()).toEqual([
      'flag/checkout/production: applied',
      'segment/beta/production: applied',
    ]);
  });

  test('run in the plan of a pull request that edits nothing else, with or without the vendor', async () => {
    const project = await applied([checkout({ rules: [forBeta] }), beta('ana'), suite([ana])], { provider });
    project.commit({ 'failing-since-earlier.yaml': suite([{ ...ana, expect: 'control' }]) });
    project.commit(filesOf(suite([ana, { name: 'Bo', context: { key: 'bo' }, expect: 'treatment' }])));
    for (const offline of [false, true]) {
      const plan = await project.plan({ since: 'HEAD~1', offline });
      expect(objections(plan)).toEqual([expect.stringMatching(/^error Test-cases.yaml:\d+ Bo: expected treatment/)]);
      expect(plan.notes.map(({ message }) => message.text)).toEqual([
        'The edited tests were run: 1 of 2 cases passed.',
      ]);
      expect(exitCodeOf(plan)).toBe(3);
    }
  });

  test('eval answers from the files, and from the vendor with its salt', async () => {
    const project = await applied([checkout({ rules: [forBeta], fallthrough: split(50) }), beta('ana')], { provider });
    const ask = (key, more = {}) =>
      evaluate({ ...project.options, subject: 'checkout', environment: 'production', context: { key }, ...more });
    expect(await ask('ana')).toMatchObject({ decided: true, served: [{ label: 'treatment', value: 'one-page' }] });
    expect(await ask('bo')).toMatchObject({ decided: false, served: [{}, {}] });
    expect(await ask('bo', { live: true })).toMatchObject({ decided: true, source: 'vendor', served: [{}] });
    expect(await ask('ana', { subject: 'segment/beta', live: true })).toMatchObject({ served: [{ value: true }] });
    await expect(ask('ana', { subject: 'chekout' })).rejects.toThrow('The nearest key is "checkout"');
    await expect(ask('ana', { subject: 'chekout', live: true })).rejects.toThrow('has no flag chekout in production');
  });
});

test('an incident makes a test warn, and blocks nothing', async () => {
  const project = await applied([checkout({ fallthrough: 'treatment' }), suite([ana])]);
  await project.editFlag('checkout', 'production', [{ kind: 'turnFlagOff' }]);
  project.commit(filesOf(checkout({ fallthrough: 'treatment' }, { description: 'New words' })));
  const plan = await project.plan();
  expect(objections(plan)).toEqual([
    'warning Test-cases.yaml:5 Ana: at the vendor, once this is applied: expected treatment, served control, because it is off.',
  ]);
  expect(exitCodeOf(plan)).toBe(0);
});

test('a plan decides with the live salt what the files cannot, whatever the order of their variations', async () => {
  const flag = checkout({ fallthrough: split(50) });
  const project = await applied([flag]);
  const question = { subject: 'checkout', environment: 'production', context: ana.context, live: true };
  const [{ label }] = (await evaluate({ ...project.options, ...question })).served;
  const cases = ['treatment', 'control'].map((each) => ({ ...ana, name: each, expect: each }));
  project.commit(filesOf({ ...flag, variations: flag.variations.toReversed() }, suite(cases)));
  const failed = (await project.plan()).objections.map(({ level, message }) => `${level} ${message.text}`);
  expect(failed).toEqual([expect.stringMatching(new RegExp(`^error .* served ${label}, because`))]);
});

test('the commands print their results and exit by them', async () => {
  const project = await createProject();
  project.write(filesOf(checkout({ rules: [forBeta] }), beta('ana'), suite([ana, swede])));
  const tested = await project.cli(['test'], { LAUNCHDARKLY_ACCESS_TOKEN: '' });
  expect(tested.code).toBe(3);
  expect(tested.stdout).toContain(
    'A Swede: expected treatment, served control, because the default rule applies (Test-cases.yaml:',
  );
  expect(tested.stdout).toContain('2 cases: 1 failed, 1 passed.');

  const ask = (context) => project.cli(['eval', 'checkout', '--env', 'production', '--context', context]);
  const [answered, keyless, garbled] = await Promise.all([ask('{"key":"ana"}'), ask('{}'), ask('{key:ana}')]);
  expect(answered).toMatchObject({
    code: 0,
    stdout:
      'By the files, flag checkout in production serves treatment (one-page).\nThat is because rule Beta matches (in segment beta).\n',
  });
  expect(keyless).toMatchObject({ code: 1, stderr: expect.stringContaining('needs a key') });
  expect(garbled).toMatchObject({ code: 1, stderr: expect.stringContaining('It must be a JSON object') });
});
