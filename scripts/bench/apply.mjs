// What an apply of many changes costs at LaunchDarkly: in requests, and in time under the account's rate limit.
import { setTimeout as sleep } from 'node:timers/promises';
import { fewestReads, LATENCY_MS, RAMP, row, target, withProject } from './harness.mjs';

export const CHANGES = 50;
const ACCOUNT_LIMIT = { limit: 20, windowMs: 10_000 };
/** A git command over HTTPS takes about four round trips before it has its first answer. */
const GIT_LATENCY_MS = 4 * LATENCY_MS;

/** Commits a ramp of each flag but the last, and a turn-off of that one. */
export function commitChanges(project, rampOf = () => RAMP) {
  for (let index = 0; index < CHANGES - 1; index++) project.edit(index, ...rampOf(index));
  project.edit(CHANGES - 1, 'enabled: true', 'enabled: false');
  project.commit();
}

/** For the floor: the writes that an apply made, each after a read of its resource. `root` starts each logged path. */
export function readsAndWrites({ log }, root) {
  const writes = log.filter(({ method, status }) => method !== 'GET' && status === 200);
  if (writes.length !== CHANGES) throw new Error(`The apply made ${writes.length} writes, and not ${CHANGES}.`);
  return writes.flatMap(({ method, path, body }) => {
    const route = path.slice(root.length);
    const query = body.environmentKey ? `?env=${body.environmentKey}` : '';
    return [{ path: route.replace(/\/toggle$/, '') + query }, { method, path: route, body }];
  });
}

/** Prints an apply's requests for each change. Looking things up in its plan instead lowers only the first figure. */
export function requestsForEachChange(apply, idlePlan) {
  // The request before the first write is that write's fresh read.
  const planning = apply.log.findIndex(({ method }) => method !== 'GET') - 1;
  target('requests for each change, beyond its plan', (apply.requests - planning) / CHANGES, 2.2);
  target('the same, beyond a plan with no change', (apply.requests - idlePlan.requests) / CHANGES, 2.2);
}

export async function requests() {
  await withProject(CHANGES, {}, async (project) => {
    const idle = await project.flagplan('plan');
    commitChanges(project);
    const [plan, apply] = [await project.flagplan('plan'), await project.flagplan('apply', '--yes')];
    row('plan with no change', idle);
    row(`plan of ${CHANGES} changes`, plan);
    row(`apply of ${CHANGES} changes, with its own plan`, apply);
    requestsForEachChange(apply, idle);
  });
}

export async function accountLimit() {
  await withProject(CHANGES, { rateLimit: ACCOUNT_LIMIT, rateLimitScope: 'global' }, async (project) => {
    commitChanges(project);
    project.addRemote();
    for (const service of ['upload', 'receive'])
      project.git('config', `remote.origin.${service}pack`, `sleep ${GIT_LATENCY_MS / 1000}; git ${service}-pack`);
    await sleep(ACCOUNT_LIMIT.windowMs);
    const apply = await project.flagplan('apply', '--yes');
    await sleep(ACCOUNT_LIMIT.windowMs);
    const floor = await project.floor([...fewestReads(CHANGES), ...readsAndWrites(apply, '/api/v2')]);
    row(`apply of ${CHANGES} changes, ${ACCOUNT_LIMIT.limit} requests in 10 s`, apply);
    row('the floor', floor);
    target("times the floor's time", apply.seconds / floor.seconds, 1.1);
    // Time moves in steps of a whole window, so it can hide a few requests.
    target("times the floor's requests", apply.requests / floor.requests, 1.1);
  });
}
