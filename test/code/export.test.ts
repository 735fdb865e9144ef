import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GrowthBookClient } from '@growthbook/growthbook';
import { basicLogger, init } from '@launchdarkly/node-server-sdk';
import { FileDataSourceFactory } from '@launchdarkly/node-server-sdk/integrations';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { evaluate, exportFlags } from '../../src/index.ts';
import { exportWarnings } from '../../src/report/pages/export.ts';
import { projects, runs } from '../e2e/conformance/states.ts';
import { ORGANISATION } from '../providers/growthbook/organisation.ts';
import { countryRule, flag, segment } from '../support/documents.ts';
import { temporaryFolder } from '../support/git.ts';
import { createProject } from '../support/project.ts';
import { CROWD, served } from '../support/served.ts';
import { folderWith, withValues } from './support.ts';

const PROVIDERS = ['launchdarkly', 'growthbook'];
const ON = { enabled: true, fallthrough: true };
const inSegment = (key, rest = {}) => ({ ...ON, rules: [{ when: [{ segment: key }], serve: false, ...rest }] });
const reasons = (gaps) => Object.fromEntries(gaps.map(({ address, reason }) => [address, reason.text]));

/** Exports to a file, and loads that into the vendor's SDK as an application does. Null is the fallback in code. */
async function exported(options) {
  const out = join(temporaryFolder(), 'flags.json');
  const result = await exportFlags({ environment: 'production', ...options, out });
  const data = JSON.parse(readFileSync(out, 'utf8'));
  if (data.features) {
    const client = new GrowthBookClient().initSync({ payload: data });
    const valueOf = (key, { key: id, ...rest }) => client.evalFeature(key, { attributes: { id, ...rest } }).value;
    return { ...result, data, valueOf };
  }
  const updateProcessor = new FileDataSourceFactory({ paths: [out] }).getFactory();
  const client = init('no-key', { updateProcessor, sendEvents: false, logger: basicLogger({ level: 'none' }) });
  onTestFinished(() => client.close());
  await client.waitForInitialization({ timeout: 60 });
  return { ...result, data, valueOf: (key, context) => client.variation(key, { kind: 'user', ...context }, null) };
}

function contexts(provider) {
  const user = fc.record(
    {
      key: fc.constantFrom('ana', 'bo', '007', 'cy', 'di'),
      country: fc.constantFrom('NO', 'SE', 'US'),
      email: fc.constantFrom('x@a.example', 'y@b.example', 'z@c.example'),
      age: fc.constantFrom(10, 30, 70),
      seats: fc.constantFrom(1, 2, 9),
    },
    { requiredKeys: ['key'], noNullPrototype: true },
  );
  const both = fc.record({ kind: fc.constant('multi'), user, organization: user }, { noNullPrototype: true });
  return fc.array(provider === 'launchdarkly' ? fc.oneof(user, both) : user, { minLength: 6, maxLength: 6 });
}

describe.each(PROVIDERS)('on %s', (provider) => {
  const states = projects({ rich: provider === 'launchdarkly' });
  const keysOf = (documents) => documents.filter(({ kind }) => kind === 'Flag').map(({ key }) => key);

  test('the SDK serves what eval says of random flags, and the export names each flag that eval cannot decide', async () => {
    let decided = 0;
    const property = fc.asyncProperty(states, contexts(provider), async (documents, people) => {
      const { dir } = folderWith(documents, { provider });
      const { valueOf, omitted, inexact } = await exported({ dir });
      expect(omitted).toEqual([]);
      for (const subject of keysOf(documents)) {
        for (const context of people) {
          const answer = await evaluate({ dir, subject, environment: 'production', context });
          expect(answer.served.map(({ value = null }) => value)).toContainEqual(await valueOf(subject, context));
          if (answer.decided) decided += 1;
          else expect(reasons(inexact)).toHaveProperty([`flag/${subject}`]);
        }
      }
    });
    await fc.assert(property, runs(8));
    expect(decided).toBeGreaterThan(100);
  }, 0);

  test('with --live it serves each user of a crowd what the vendor does, in rollouts too', async () => {
    const ramp = flag('ramp', { ...ON, fallthrough: { rollout: { true: 30 } } });
    const property = fc.asyncProperty(states, contexts(provider), async (documents, people) => {
      const project = await createProject({ provider });
      await project.merge({ 'all.yaml': [...documents, ramp] });
      const { result, writes } = await project.during(() => exported({ ...project.options, live: true }));
      expect([result.omitted, writes]).toEqual([[], []]);
      const vendor = await served(project);
      const crowd = CROWD.map((user, index) => ({
        ...(people[index % 6].user ?? people[index % 6]),
        ...user,
        email: `${index}@a.example`,
      }));
      for (const subject of [...keysOf(documents), 'ramp']) {
        if (result.inexact.some(({ address }) => address === `flag/${subject}`)) continue;
        const values = (valueOf) => Promise.all(crowd.map((context) => valueOf(subject, context)));
        expect(await values(result.valueOf)).toEqual(await values(vendor));
        const answer = await evaluate({
          ...project.options,
          live: true,
          subject,
          environment: 'production',
          context: people[0],
        });
        expect(answer.served.map(({ value = null }) => value)).toEqual([await result.valueOf(subject, people[0])]);
      }
      // Only a segment's weight is beyond reach.
      expect(Object.values(reasons(result.inexact)).filter((text: any) => !/salt of segment/.test(text))).toEqual([]);
    });
    await fc.assert(property, runs(3));
  }, 0);

  test('templates, "*" and the due milestones are folded in, and archived flags are left out', async () => {
    const schedule = [
      { at: '2020-01-01', enabled: true },
      { at: '2990-01-01', fallthrough: false },
    ];
    const { dir } = folderWith(
      [
        { kind: 'Template', key: 'launch', body: { enabled: false, fallthrough: true, schedule } },
        { kind: 'Flag', key: 'sale', environments: { '*': { use: 'launch' } } },
        flag('gone', ON, { archived: true }),
      ],
      { provider },
    );
    const [now, later] = [await exported({ dir }), await exported({ dir, at: '2990-01-01' })];
    const ana = { key: 'ana' };
    expect([await now.valueOf('sale', ana), await later.valueOf('sale', ana), now.flags]).toEqual([true, false, 1]);
    expect(now.content).not.toContain('gone');
  });

  test('what the files do not say is named and left out, with all that depends on it', async () => {
    const { dir } = folderWith(
      [
        flag('known', ON),
        flag('ignored', ON, { ignore: ['enabled'] }),
        flag('open', { enabled: true }),
        { kind: 'Flag', key: 'staging-only', environments: { staging: ON } },
        flag('unfiled-segment', inSegment('theirs')),
        segment('partly', {}, { ignore: ['included'] }),
        flag('partly-known-segment', inSegment('partly')),
        flag('unused-segment', inSegment('theirs', { disabled: true })),
        flag('off', { ...inSegment('theirs'), enabled: false, offVariation: false }),
        flag('experiment', { ...ON, rules: [countryRule(['SE'], { managedBy: 'experiment' })] }),
        flag('child', { ...ON, prerequisites: [{ flag: 'ignored', serves: true }] }),
        flag('orphan', { ...ON, prerequisites: [{ flag: 'theirs', serves: true }] }),
      ],
      { provider },
    );
    const result = await exported({ dir });
    expect(reasons(result.omitted)).toEqual({
      'flag/child': 'it requires flag ignored, and for that flag its file leaves enabled to the vendor',
      'flag/experiment': 'the vendor runs one of its rules (experiment)',
      'flag/ignored': 'its file leaves enabled to the vendor',
      'flag/open': 'its file leaves fallthrough to the vendor',
      'flag/orphan': 'it requires flag theirs, and for that flag no file says what it serves in production',
      'flag/partly-known-segment': 'the file of segment partly leaves included to the vendor',
      'flag/staging-only': 'no file says what it serves in production',
      'flag/unfiled-segment': 'no file declares segment theirs in production',
    });
    expect(result.data.$omitted).toEqual(reasons(result.omitted));
    const values = ['known', 'unused-segment', 'child', 'open'].map((key) => result.valueOf(key, { key: 'ana' }));
    expect(await Promise.all(values)).toEqual([true, true, null, null]);
    expect(exportWarnings(result)[0].message).toMatch(
      /^Left out, so the fallback in code is served: flag child, because/,
    );
  });

  test("values keep their order, and only the users' keys that are needed get into the file", async () => {
    const targets = (key) => [{ serve: 'v0', keys: [key] }];
    const production = { enabled: true, fallthrough: 'v1', offVariation: 'v0', targets: targets('needed') };
    const project = await createProject({ provider });
    await project.merge({
      'all.yaml': [
        withValues('menu', [{}, { home: 1, cart: 2 }], { environments: { production } }),
        withValues('off', [1, 2], {
          environments: { production: { ...production, enabled: false, targets: targets('spared') } },
        }),
        segment('unused', { included: [{ keys: ['spared'] }] }),
      ],
    });
    for (const live of [false, true]) {
      const { content, valueOf, caution } = await exported({ ...project.options, live });
      expect(JSON.stringify(await valueOf('menu', { key: 'ana' }))).toBe('{"home":1,"cart":2}');
      expect(content).toContain('needed');
      expect(content).not.toMatch(/spared|pipeline-token|sdk-|mob-/);
      expect([content.includes(caution), /personal data/.test(caution), /salts/.test(caution)]).toEqual([
        true,
        true,
        live,
      ]);
    }
  });
});

describe("LaunchDarkly's file", () => {
  test('has users where SDKs of every language look for them, and no expired target', async () => {
    const lists = [
      { keys: ['ana'] },
      { keys: ['acme'], contextKind: 'organization' },
      { keys: ['bo'], until: '2020-01-01' },
    ];
    const targets = lists.map((list) => ({ ...list, serve: false }));
    const { data } = await exported(
      folderWith([flag('f', { ...inSegment('s'), targets }), segment('s', { included: lists })]),
    );
    const [users, organizations] = [
      { contextKind: 'user', values: ['ana'] },
      { contextKind: 'organization', values: ['acme'] },
    ];
    expect(data.flags.f).toMatchObject({
      key: 'f',
      targets: [users],
      contextTargets: [{ ...users, values: [] }, organizations],
    });
    expect(data.segments.s).toMatchObject({ key: 's', included: ['ana'], includedContexts: [organizations] });
  });

  test('loads although a flag or a segment is named like a member of every object', async () => {
    const documents = [
      flag('constructor', ON),
      flag('f', inSegment('valueOf')),
      segment('valueOf'),
      flag('default', ON),
    ];
    const { omitted, valueOf } = await exported(folderWith(documents));
    expect([Object.keys(reasons(omitted)), await valueOf('default', { key: 'ana' })]).toEqual([
      ['flag/constructor', 'flag/f'],
      true,
    ]);
  });

  test("with --live has an experiment's seed and order, and leaves out a rollout whose weights are not shown", async () => {
    const weights = [1, 0].map((variation) => ({ variation, weight: 50_000 }));
    const rollout = {
      variations: weights,
      seed: 61,
      experimentAllocation: { type: 'experiment', defaultVariation: 1, canReshuffle: false },
    };
    const on = (key, production) => ({ key, environments: { production: { on: true, ...production } } });
    const flags = [
      on('experiment', { fallthrough: { rollout } }),
      on('progressive', { fallthrough: { progressiveRolloutConfig: { controlVariation: 1, endVariation: 0 } } }),
      on('child', { fallthrough: { variation: 0 }, prerequisites: [{ key: 'progressive', variation: 0 }] }),
    ];
    const project = await createProject({ seed: { flags } });
    const { omitted, valueOf } = await exported({ ...project.options, live: true });
    expect(Object.keys(reasons(omitted))).toEqual(['flag/child', 'flag/progressive']);
    const values = (source) => Promise.all(CROWD.map((user) => source('experiment', user)));
    expect(await values(valueOf)).toEqual(await values(await served(project)));
  });

  test('names big segments, AI configs, and whatever needs a salt or an off variation that it lacks', async () => {
    const weighted = segment('half', { rules: [{ when: [{ attribute: 'country', in: ['SE'] }], weight: 50 }] });
    const documents = [
      ...[
        weighted,
        segment('big', { unbounded: true }),
        flag('by-half', inSegment('half')),
        flag('by-big', inSegment('big')),
      ],
      flag('ramp', { ...ON, fallthrough: { rollout: { true: 30 } } }),
      flag('child', { ...ON, prerequisites: [{ flag: 'ramp', serves: true }], offVariation: false }),
      flag('open-child', { ...ON, prerequisites: [{ flag: 'by-half', serves: true }] }),
    ];
    const project = await createProject();
    await project.merge({ 'all.yaml': documents });
    const [files, live] = [await exported(project.options), await exported({ ...project.options, live: true })];
    const [big, half] = [
      'the vendor does not show who is in segment big',
      'LaunchDarkly does not show the salt of segment half',
    ];
    expect([reasons(files.omitted), reasons(live.omitted)]).toEqual([{ 'flag/by-big': big }, { 'flag/by-big': big }]);
    expect(reasons(live.inexact)).toEqual({ 'flag/by-half': half, 'flag/open-child': half });
    expect(reasons(files.inexact)).toEqual({
      'flag/by-half': half,
      'flag/child': 'it requires flag ramp, and for that flag the files hold no salts for rollouts',
      'flag/open-child': expect.stringContaining('whoever fails a prerequisite gets the fallback'),
      'flag/ramp': 'the files hold no salts for rollouts',
    });

    const { omitted } = await exportFlags({ dir: 'examples/ai', environment: 'production' });
    expect(reasons(omitted)).toMatchObject({ 'ai-config/support-bot': 'only flags are exported' });
  });
});

describe("GrowthBook's payload", () => {
  test('leaves out what the server fills in, and what rests on a saved group that only the server has', async () => {
    const raw = { ...ON, rules: [{ when: [{ condition: { id: { $inGroup: 'grp_1' } } }], serve: false }] };
    const { dir } = folderWith(
      [
        withValues('greeting', ['Hi {{ @const:shop }}'], {
          environments: { production: { ...ON, fallthrough: 'v0' } },
        }),
        flag('raw', raw),
        flag('child', { ...ON, prerequisites: [{ flag: 'raw', serves: true }] }),
        flag('__proto__', ON),
      ],
      { provider: 'growthbook' },
    );
    const { omitted, data } = await exported({ dir });
    expect(reasons(omitted)).toEqual({
      'flag/child': expect.stringContaining('it requires flag raw'),
      'flag/greeting': 'GrowthBook fills in {{ @const:shop }} before it serves its value',
      'flag/raw': 'the files do not say who is in the saved group grp_1',
    });
    expect(Object.keys(data.features)).toEqual(['__proto__']);
  });

  test('leaves out only the flags that rest on something which GrowthBook would refuse', async () => {
    const rounded = { rules: [{ when: [{ attribute: 'account', in: [1e21] }] }] };
    const documents = [segment('rounded', rounded), segment('fine', { included: [{ keys: ['ana'] }] })];
    const { dir } = folderWith([...documents, flag('a', inSegment('rounded')), flag('b', inSegment('fine'))], {
      provider: 'growthbook',
    });
    const { omitted, valueOf } = await exported({ dir });
    expect([Object.keys(reasons(omitted)), valueOf('b', { key: 'ana' }), valueOf('b', { key: 'bo' })]).toEqual([
      ['flag/a'],
      false,
      true,
    ]);
  });

  test('with --live serves what the vendor does in an organisation that grew in the UI, or names the flag', async () => {
    const rule = {
      id: 'r',
      type: 'force',
      value: 'true',
      prerequisites: [{ id: 'vendor-run', condition: '{"value":true}' }],
    };
    const features = [...ORGANISATION.features, { ...ORGANISATION.features[0], id: 'by-rule', rules: [rule] }];
    const project = await createProject({ provider: 'growthbook', seed: { ...ORGANISATION, features } });
    const [{ omitted, valueOf }, vendor] = [await exported({ ...project.options, live: true }), await served(project)];
    expect(reasons(omitted)).toEqual({
      'flag/by-rule': 'one of its rules depends on flag vendor-run, which is not in the export',
      'flag/vendor-run': expect.stringMatching(/^it has an? (experiment|contextual bandit)/),
    });
    const people = Array.from({ length: 60 }, (_, index) => ({
      ...{ key: `u${index % 30}`, country: ['SE', 'DE', 'NO'][index % 3], age: index, beta: index % 5 === 0 },
      email: ['a@example.com', 'b@example.org'][index % 2],
    }));
    for (const { id } of features.filter(({ id }) => !(`flag/${id}` in reasons(omitted))))
      expect([id, people.map((each) => valueOf(id, each))]).toEqual([id, people.map((each) => vendor(id, each))]);
  });

  test("with --live has a UI rollout's own seed, and lists written out", async () => {
    const project = await createProject({ provider: 'growthbook' });
    const list = async (name, values) =>
      (await project.ui('POST', '/v1/saved-groups', { name, type: 'list', attributeKey: 'id', values })).savedGroup.id;
    const [some, few] = [
      await list(
        'some',
        CROWD.slice(0, 200).map(({ key }) => key),
      ),
      await list('few', ['user-1', 'user-2']),
    ];
    await list('other', ['spared']);
    const condition = JSON.stringify({ id: { $inGroup: some, $notInGroup: few, $nin: ['user-3'] } });
    const rule = {
      type: 'rollout',
      value: 'true',
      coverage: 0.5,
      hashAttribute: 'id',
      seed: 'theirs',
      condition,
      allEnvironments: true,
    };
    const { projects } = await project.ui('GET', '/v1/projects');
    await project.ui('POST', '/v2/features', {
      ...{ id: 'theirs', owner: '', project: projects[0].id, valueType: 'boolean', defaultValue: 'false' },
      ...{ rules: [rule], environments: { production: { enabled: true } } },
    });
    const { valueOf, content } = await exported({ ...project.options, live: true });
    const vendor = await served(project);
    const values = CROWD.map((user) => valueOf('theirs', user));
    expect(values).toEqual(CROWD.map((user) => vendor('theirs', user)));
    expect(new Set(values).size).toBe(2);
    expect(content).not.toMatch(/InGroup|inGroup|spared/);
  });
});

test('an environment that is not there is an error, as is --live with --at', async () => {
  const { options } = await createProject();
  await expect(exportFlags({ ...options, environment: 'prod' })).rejects.toThrow('Did you mean "production"?');
  await expect(exportFlags({ ...options, environment: 'qa', live: true })).rejects.toThrow('has no environment "qa"');
  await expect(exportFlags({ ...options, environment: 'staging', live: true, at: '2027-01-01' })).rejects.toThrow(
    'either',
  );
});
