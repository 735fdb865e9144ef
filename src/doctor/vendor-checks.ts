// The checks of any vendor that only read.
import { buildPlan } from '../engine/build-plan.ts';
import { withEndpoint } from '../engine/connect.ts';
import type { Folder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { answer, type Answer, type Check } from '../model/finding.ts';
import { counted, say } from '../model/sentence.ts';
import { scopeOf } from '../plan/scope.ts';
import type { Provider } from '../providers/provider.ts';

/** The vendor's time is known to a second or two, and people do not edit one flag twice within this. */
const TOLERATED_SKEW_MS = 30_000;

export function planCheck(folder: Folder, options: CommonOptions): Check {
  return {
    name: 'plan',
    tried: 'Planned the whole folder',
    async run() {
      const { totals, steps } = await withEndpoint(folder.config, options, 'read', async (endpoint) =>
        (await buildPlan(folder, scopeOf({}), endpoint)).review([]),
      );
      const { create, update, remove, blocked, drift, unchanged } = totals;
      const saw = `${counted(create + update + remove, 'resource')} to change, ${blocked} blocked, ${drift} with drift and ${unchanged} unchanged.`;
      return steps.some(({ blocks }) => blocks.length > 0)
        ? answer('warning', saw, 'An apply leaves out what is blocked, and fails. "flagplan plan" says why.')
        : answer('passed', saw, 'The files are valid, and the token can read all that they declare.');
    },
  };
}

/** The provider must have had a reply, which is where it learns the vendor's time. */
export function clockCheck(provider: Provider): Check {
  return {
    name: 'clock',
    tried: "Compared this machine's clock with the vendor's",
    run: () => Promise.resolve(judgeClock(provider)),
  };
}

function judgeClock(provider: Provider): Answer {
  const skew = Date.now() - provider.now();
  if (Math.abs(skew) < TOLERATED_SKEW_MS) {
    return answer('passed', 'They agree.', 'A commit made here can be put in order with the edits in the UI.');
  }
  const saw = say`This one is ${Math.round(Math.abs(skew) / 1000)} s ${skew > 0 ? say`ahead` : say`behind`}.`;
  return answer(
    'warning',
    saw,
    'A commit made here can seem newer or older than an edit in the UI than it is. Set the clock.',
  );
}
