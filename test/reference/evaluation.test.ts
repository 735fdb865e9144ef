// LaunchDarkly's own evaluation suites, through the sandbox, import, and the imported files with the live salts.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { filesState, plannedState } from '../../src/engine/sdk-states.ts';
import { withEndpoint } from '../../src/engine/connect.ts';
import { scopeOf } from '../../src/plan/scope.ts';
import { buildPlan } from '../../src/engine/build-plan.ts';
import { openFolder } from '../../src/engine/folder.ts';
import { decide } from '../../src/evaluate/decide.ts';
import { Evaluator } from '../../src/evaluate/evaluator.ts';
import { PatternGuard } from '../../src/evaluate/patterns.ts';
import { sdk } from '../../src/providers/launchdarkly/sdk.ts';
import { importResources } from '../../src/index.ts';
import { startSandbox } from '../../src/sandbox/index.ts';
import { temporaryFolder } from '../support/git.ts';
import { readReferenceJson } from './support/reference-files.ts';

const CONFIG = 'version: 1\nprovider: launchdarkly\nproject: demo\nenvironments: [production]\n';

/** A whole `<NAME>` is replaced by the value, and one inside a text by the value's text. */
function filled(value, names) {
  if (Array.isArray(value)) return value.map((item) => filled(item, names));
  if (value && typeof value === 'object') {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [filled(key, names), filled(item, names)]));
  }
  if (typeof value !== 'string') return value;
  const [, whole] = /^<(\w+)>$/.exec(value) ?? [];
  if (whole in names) return filled(names[whole], names);
  const text = (each) => (typeof each === 'string' ? each : JSON.stringify(each));
  return value.replace(/<(\w+)>/g, (placeholder, name) => (name in names ? text(names[name]) : placeholder));
}

/** One suite for each set of parameters or, where there are several lists of them, for each combination. */
function instancesOf({ constants, parameters = [{}], ...suite }) {
  const lists = Array.isArray(parameters[0]) ? parameters : [parameters];
  const sets = lists.reduce((all, list) => all.flatMap((set) => list.map((each) => ({ ...set, ...each }))), [{}]);
  return sets.map((set) => filled(suite, { ...constants, ...set }));
}

/** The SDK's format as the REST API would spell it. */
function seedOf({ flags = {}, segments = {} }, evaluations) {
  // A suite also holds the malformed flags of the evaluations that are left out.
  const needed = new Set(evaluations.map(({ flagKey }) => flagKey));
  for (const key of needed) for (const prerequisite of flags[key]?.prerequisites ?? []) needed.add(prerequisite.key);
  const serve = ({ rollout, ...rest }) =>
    rollout?.kind === 'experiment'
      ? { ...rest, rollout: { ...rollout, experimentAllocation: {} } }
      : { ...rest, rollout };
  return {
    environments: ['production'],
    flags: Object.entries<any>(flags)
      .filter(([key]) => needed.has(key))
      .map(([key, { variations, contextTargets = [], rules = [], fallthrough, salt = '', ...rest }]) => ({
        key,
        variations: variations.map((value) => ({ value })),
        environments: {
          production: {
            offVariation: null,
            ...rest,
            salt,
            contextTargets: contextTargets.map((each) => ({ values: [], ...each })),
            rules: rules.map(serve),
            fallthrough: fallthrough && serve(fallthrough),
          },
        },
      })),
    segments: { production: Object.entries<any>(segments).map(([key, segment]) => ({ ...segment, key })) },
  };
}

/** For each evaluation, its value and where that came from, or why it is left out. */
async function outcomesOf(sdkData, evaluations) {
  const sandbox = await startSandbox({ provider: 'launchdarkly', seed: seedOf(sdkData, evaluations) });
  try {
    const options = { dir: temporaryFolder(), token: 'token', baseUrl: sandbox.url, env: {} };
    writeFileSync(join(options.dir, 'flagplan.yaml'), CONFIG);
    expect((await importResources(options)).skipped).toEqual([]);
    const folder = await openFolder(options.dir);
    return await withEndpoint(folder.config, options, 'read', async (endpoint) => {
      const { changeSet, reader } = await buildPlan(folder, scopeOf({}), endpoint);
      const { desired, now } = changeSet.input;
      expect(changeSet.steps.map(({ id }) => id)).toEqual([]);
      const runtime = { sdk, guard: new PatternGuard(), work: 0 };
      const files = new Evaluator(
        runtime,
        filesState(desired.declared, now, { live: reader.live, after: changeSet.after }),
      );
      const planned = new Evaluator(runtime, plannedState(reader, changeSet));
      const outcomes = [];
      for (const { flagKey, context, default: fallback } of evaluations) {
        const address = `flag/${flagKey}/production`;

        const onFiles = await decide(files, address, context);
        const { status, variations, why } =
          onFiles.status === 'undecided' ? await decide(planned, address, context) : onFiles;
        if (status === 'undecided') outcomes.push({ leftOut: why.text });
        else {
          const value = variations[0] === undefined ? fallback : JSON.parse(variations[0]);
          outcomes.push({ value, needsLive: onFiles.status === 'undecided' && onFiles.why.text });
        }
      }
      return outcomes;
    });
  } finally {
    await sandbox.close();
  }
}

test('imported files serve what the SDK test harness expects', async () => {
  const tally = new Map();
  const count = (what) => tally.set(what, (tally.get(what) ?? 0) + 1);
  const wrong = [];
  for (const [file, suite] of Object.entries<any>(readReferenceJson('real/sdk-test-harness.json'))) {
    for (const { name, sdkData, evaluations } of instancesOf(suite)) {
      const sound = evaluations.filter((each) => each.expect.reason?.kind !== 'ERROR');
      for (let left = evaluations.length - sound.length; left > 0; left--) count('left out: it expects an error');
      const outcomes = sound.length > 0 ? await outcomesOf(sdkData, sound) : [];
      for (const [index, { leftOut, value, needsLive }] of outcomes.entries()) {
        if (leftOut) count(`left out: ${file}: ${leftOut}`);
        else count(needsLive ? `ran, with the live state: ${needsLive}` : 'ran');
        const expected = sound[index].expect.value;
        if (!leftOut && !isDeepStrictEqual(value, expected))
          wrong.push({ file, name, case: sound[index].name, value, expected });
      }
    }
  }
  console.log([...tally].map(([what, cases]) => `${String(cases).padStart(5)} ${what}`).join('\n'));
  expect(wrong).toEqual([]);
  expect(tally.get('ran')).toBeGreaterThan(600);
  expect([...tally.keys()].filter((what) => what.startsWith('left out'))).toEqual([
    'left out: it expects an error',
    'left out: segment-match.yml: LaunchDarkly does not show the salt of segment segment3',
  ]);
}, 600_000);
