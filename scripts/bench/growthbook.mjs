// A full plan, a pull request's plan and an apply at GrowthBook, each beside its floor.
import { setTimeout as sleep } from 'node:timers/promises';
import { CHANGES, commitChanges, readsAndWrites, requestsForEachChange } from './apply.mjs';
import { ENVIRONMENTS, flagKey, median, row, withProject } from './harness.mjs';

const FLAGS = 2000;
/** GrowthBook allows 60 requests a minute. This limit is of the same kind, and takes less waiting. */
const KEY_LIMIT = { limit: 20, windowMs: 5000 };
const SAVED_GROUPS = { path: '/v1/saved-groups?limit=100' };

const rampOf = (index) => [
  `treatment-${index}: 10, control-${index}: 90`,
  `treatment-${index}: 25, control-${index}: 75`,
];

/** A flag with three values and, in each environment, a rule for two users, a segment rule and a rollout rule. */
function feature(index) {
  const [control, treatment, fallback] = ['control', 'treatment', 'fallback'].map((name) => `${name}-${index}`);
  const rules = [
    {
      type: 'force',
      condition: JSON.stringify({ id: { $in: [`user-${index}`, `tester-${index}`] } }),
      value: fallback,
    },
    {
      type: 'force',
      description: 'Beta',
      savedGroupTargeting: [{ matchType: 'any', savedGroups: ['grp_beta'] }],
      value: treatment,
    },
    {
      type: 'rollout',
      description: 'Ramp',
      condition: JSON.stringify({ country: { $in: ['NO', 'SE', 'DK'] } }),
      value: treatment,
      coverage: 0.1,
      hashAttribute: 'id',
    },
  ];
  return {
    id: flagKey(index),
    description: 'One of many',
    tags: ['bench'],
    valueType: 'string',
    defaultValue: control,
    environments: Object.fromEntries(ENVIRONMENTS.map((key) => [key, { enabled: true }])),
    rules: ENVIRONMENTS.flatMap((key) =>
      rules.map((rule) => ({ ...rule, allEnvironments: false, environments: [key] })),
    ),
  };
}

function withFeatures(count, options, work) {
  const seed = {
    environments: ENVIRONMENTS,
    savedGroups: [{ id: 'grp_beta', name: 'beta', type: 'list', attributeKey: 'id', values: ['ana'] }],
    features: Array.from({ length: count }, (_, index) => feature(index)),
  };
  return withProject(0, { provider: 'growthbook', seed, ...options }, work);
}

/** Pages of 100 features, and the saved groups. */
function fewestReads(count) {
  const pages = Array.from({ length: Math.ceil(count / 100) }, (_, page) => ({
    path: `/v2/features?projectId=prj_demo&archived=true&limit=100&offset=${page * 100}`,
  }));
  return [...pages, SAVED_GROUPS];
}

function besideFloor(label, run, floor) {
  row(label, run);
  row('the floor', floor);
  console.log(`         times the floor's time: ${(run.seconds / floor.seconds).toFixed(2)}`);
}

async function plans(project) {
  project.edit(7, ...rampOf(7));
  project.commit();
  const plan = async (runs, ...args) => {
    const run = await median(runs, () => project.flagplan('plan', ...args));
    if (!run.stdout.includes('1 to update')) throw new Error(`The plan is not the one expected:\n${run.stdout}`);
    return run;
  };
  const floor = (requests) => median(3, () => project.floor(requests));
  besideFloor('full plan, 2,000 flags in 4 environments', await plan(3), await floor(fewestReads(FLAGS)));
  besideFloor(
    'plan --since, one flag of 2,000',
    await plan(5, '--since', 'HEAD~'),
    await floor([{ path: `/v2/features/${flagKey(7)}` }, SAVED_GROUPS]),
  );
}

async function apply(project) {
  const idle = await project.flagplan('plan');
  commitChanges(project, rampOf);
  await sleep(KEY_LIMIT.windowMs);
  const run = await project.flagplan('apply', '--yes');
  await sleep(KEY_LIMIT.windowMs);
  const floor = await project.floor([...fewestReads(CHANGES), ...readsAndWrites(run, '/api')]);
  besideFloor(`apply of ${CHANGES} changes, ${KEY_LIMIT.limit} requests in 5 s`, run, floor);
  requestsForEachChange(run, idle);
}

export async function growthbook() {
  await withFeatures(CHANGES, { rateLimit: KEY_LIMIT }, apply);
  await withFeatures(FLAGS, {}, plans);
}
