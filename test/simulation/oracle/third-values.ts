// Law 8: after each write request, each context is served what it had before the apply or what it will have after it.
import { CONTEXTS, type Part, type Provider, type State } from '../project.ts';
import type { Served } from '../vendors/sandbox.ts';
import { possibleValues } from './served.ts';
import type { Verdict } from './verdicts.ts';
import { Violation } from './violation.ts';

/**
 * `served` is from before the apply and after each write. `unwritten` is what an apply that died, waits or is blocked
 * may have yet to write to `last`. `warnsOf` tells the flags for which the plan says that no order is safe.
 */
export function checkThirdValues(
  served: Served[],
  { last, unwritten, warnsOf }: { last: State; unwritten: [Part, Verdict][]; warnsOf: (unit: string) => boolean },
  provider: Provider,
) {
  for (const unit of Object.keys(served[0]).filter((each) => !warnsOf(each))) {
    for (const [index, context] of CONTEXTS.entries()) {
      const [first, ...later] = served.map((each) => each[unit][index]);
      if (later.every((value) => value === first)) continue;
      const final =
        unwritten.length === 0
          ? later.slice(-1)
          : endings(last, unwritten).flatMap((state) => possibleValues(state, unit, context, provider));
      const third = later.find((value) => value !== first && !final.includes(value));
      if (third === undefined) continue;
      const way = `on the way from ${first} to ${[...new Set(final)].join(' or ')}`;
      throw new Violation('third value', `Law 8: ${unit} served ${context.key} ${third} ${way}.`);
    }
  }
}

/** The states in which the apply can end. If something can be blocked, it can end with any of its writes undone. */
function endings(last: State, unwritten: [Part, Verdict][]): State[] {
  const canBeBlocked = unwritten.some(([, { mayBlock }]) => mayBlock);
  return unwritten.reduce(
    (states, [part, { value }]) =>
      states.flatMap((state) => [...(canBeBlocked ? [state] : []), { ...state, [part]: value }]),
    [last],
  );
}
