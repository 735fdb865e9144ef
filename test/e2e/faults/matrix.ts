// Breaks the apply with each fault at each position, applies again, and judges the vendor's raw JSON.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import pLimit from 'p-limit';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { resourceOf } from '../../../src/model/address.ts';
import { blocks } from '../../support/project.ts';
import { type Breakage, BREAKAGES, type Edited } from './faults.ts';
import { liveState, withoutVersions } from './live.ts';
import { ALLOW, Stage } from './stage.ts';

export const EVERY_POSITION = process.env.FLAGPLAN_FAULTS === 'all';
export const SEED = Number(process.env.FLAGPLAN_TEST_SEED ?? 1);
/** The claim and the outcome. */
const PUSHES = [0, 1];
const CASES_AT_ONCE = 3;

export function faultMatrix(provider): Stage {
  const stage = new Stage(provider);
  beforeAll(() => stage.build());
  afterAll(() => stage.close());

  test.for(BREAKAGES.map((breakage) => [breakage.name, breakage] as const))(
    'the next apply makes good %s',
    { timeout: EVERY_POSITION ? 1_200_000 : undefined },
    async ([, breakage], { annotate }) => {
      const positions = positionsOf(stage, breakage);
      const failures = await pLimit(CASES_AT_ONCE).map(positions, (position) =>
        stage
          .play((project) => runCase(stage, project, breakage, position), { withRemote: breakage.at === 'pushes' })
          .catch((error) =>
            Object.assign(error, { message: `${placeOf(stage, breakage, position)}: ${error.message}` }),
          ),
      );
      if (EVERY_POSITION) await annotate(`${positions.length} cases`);
      if (failures.some(Boolean)) throw new AggregateError(failures.filter(Boolean));
    },
  );
  return stage;
}

/** All of them, or one write that the seed picks. */
function positionsOf({ requests }: Stage, breakage: Breakage): number[] {
  if (breakage.at === 'pushes') return EVERY_POSITION ? PUSHES : PUSHES.slice(1);
  const writes = [...requests.keys()].filter((index) => requests[index].method !== 'GET');
  if (EVERY_POSITION) return breakage.at === 'writes' ? writes : [...requests.keys()];
  const shuffled = fc.shuffledSubarray(writes, { minLength: writes.length });
  const [order] = fc.sample(shuffled, { seed: SEED, numRuns: 1 });
  return [order[BREAKAGES.indexOf(breakage) % order.length]];
}

function placeOf({ requests }: Stage, { at }: Breakage, position: number): string {
  if (at === 'pushes') return `At push ${position}`;
  return `At request ${position}, ${requests[position].method} ${requests[position].path}`;
}

async function runCase(stage: Stage, project, breakage: Breakage, position: number): Promise<void> {
  const edited = (await breakage.strike(project, position)) || undefined;
  const { outcomes, finished } = await project.apply({ allow: ALLOW });
  const [live, plan] = await Promise.all([liveState(project), project.plan({ allow: ALLOW })]);
  const resourcesOf = (entries) => new Set(entries.map(({ address }) => resourceOf(address)));
  const reported = { drift: resourcesOf(plan.drift), conflict: resourcesOf(plan.steps) };

  const expected = { ...stage.applied };
  for (const edit of edited?.edits ?? []) {
    const { address } = edit;
    expectKept(stage, edited!, edit, live[address], {
      drift: reported.drift.delete(address),
      conflict: reported.conflict.delete(address) && blocks(plan).some(isConflictOf(address)),
    });
    delete live[address];
    delete expected[address];
  }
  expect(live).toEqual(expected);
  expect(reported).toEqual({ drift: new Set(), conflict: new Set() });
  expect(outcomes.filter(({ status }) => status !== 'applied' && status !== 'blocked')).toEqual([]);
  expect(finished).toBe(true);
  const { claim, unfinished = [] } = project.ledger('run.json');
  expect(claim).toBeFalsy();
  if (!edited) expect(unfinished).toEqual([]);
}

const isConflictOf = (address) => (block) => new RegExp(`^${address}(/.*)?: conflict$`).test(block);

/** An edit is drift beside the applied change, or a conflict that holds it up. Only in the window may it be lost. */
function expectKept(stage: Stage, { group, laterRequests, died }: Edited, edit, resource, reported): void {
  const { address, rival, exposed } = edit;
  const { instead, after } = stage.edited[group];
  const live = withoutVersions(resource);
  const is = (state) => isDeepStrictEqual(live, withoutVersions(state[address]));

  if (exposed && isInWindow(address, laterRequests) && is(stage.applied)) return;
  if (reported.conflict) {
    expect(rival || died, `${address} may be a conflict`).toBe(true);
    if (is(instead)) return;
  } else {
    expect(reported.drift, `${address} is reported`).toBe(true);
  }
  expect({ [address]: live }).toEqual({ [address]: withoutVersions(after[address]) });
}

/** Whether flagplan wrote the resource before it had read it again. */
function isInWindow(address, laterRequests): boolean {
  const key = address.split('/')[1];
  const next = laterRequests.find(({ method, path }) =>
    new RegExp(method === 'GET' ? `/${key}(\\?|$)` : `/${key}(/|$)`).test(path),
  );
  return next !== undefined && next.method !== 'GET';
}
