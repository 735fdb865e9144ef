// Breaks the creation, the update and the removal of each kind's sample, applies again, and reads what the vendor holds.
// `npm test` takes one kind and one fault for each vendor, which the seed picks.
import { describe, expect, test } from 'vitest';
import { FILE, samplesOf, VENDORS } from '../conformance/samples.ts';
import { REQUEST_BREAKAGES } from './faults.ts';
import { EVERY_POSITION, SEED } from './matrix.ts';
import { ALLOW } from './stage.ts';

const picked = (all) => (EVERY_POSITION ? all : [all.at(-SEED % all.length)]);

/** The documents of a resource's life, each with the check of what it leaves. */
function lifeOf({ first, second, isFixed, expectHeld, expectRemoved }) {
  return [
    { document: first, check: (project) => expectHeld(project, 0) },
    ...(isFixed ? [] : [{ document: second, check: (project) => expectHeld(project, 1) }]),
    { document: null, check: expectRemoved },
  ];
}

/** For each apply of an undisturbed life, the methods of its requests. */
async function rehearse(sample) {
  const project = await sample.startReady();
  const methods = [];
  for (const { document } of lifeOf(sample)) {
    const { requests } = await project.during(() => project.merge({ [FILE]: document }, { allow: ALLOW }));
    methods.push(requests.map(({ method }) => method));
  }
  return methods;
}

/** From the read before an apply's first write to its last request. What comes earlier is the same for every kind. */
function positionsIn(methods, { at }) {
  const firstWrite = methods.findIndex((method) => method !== 'GET');
  const positions = firstWrite < 0 ? [] : [...methods.keys()].slice(firstWrite - 1);
  return positions.filter((index) => methods[index] !== 'GET' || (at === 'requests' && EVERY_POSITION));
}

describe.each(VENDORS)('$title', (vendor) => {
  describe.each(picked(samplesOf(vendor)))('$name', (sample) => {
    let rehearsal;

    test.for(picked(REQUEST_BREAKAGES.toReversed()).map((breakage) => [breakage.name, breakage]))(
      'the next apply makes good %s',
      async ([, breakage]) => {
        const positions = (await (rehearsal ??= rehearse(sample))).map((methods) => positionsIn(methods, breakage));
        const rounds = Math.max(...positions.map(({ length }) => length));
        expect(rounds).toBeGreaterThan(0);
        // Each round is a life of its own, in which every apply is broken at its next position.
        for (let round = 0; round < rounds; round++) {
          const project = await sample.startReady();
          for (const [index, { document, check }] of lifeOf(sample).entries()) {
            project.commit({ [FILE]: document });
            if (round < positions[index].length) await breakage.strike(project, positions[index][round]);
            const { outcomes } = await project.apply({ allow: ALLOW });
            expect(outcomes.filter(({ status }) => status !== 'applied')).toEqual([]);
            await check(project);
          }
          expect(project.ledger('run.json').unfinished ?? []).toEqual([]);
        }
      },
    );
  });
});
