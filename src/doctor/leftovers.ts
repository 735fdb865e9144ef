// Scratch resources that are still at the vendor: this run's, or those of a run that was killed.
import { type EndpointOptions, withEndpoint } from '../engine/connect.ts';
import type { Config } from '../model/config.ts';
import { answer, type Answer } from '../model/finding.ts';
import { messageOf } from '../model/problems.ts';
import { counted, listed, plain, say } from '../model/sentence.ts';
import { type Inspector, type Leftover, SCRATCH_KEY } from '../providers/inspector.ts';

async function findLeftovers(inspector: Inspector, environments: readonly string[]): Promise<Leftover[]> {
  return (await inspector.leftovers(environments)).filter(({ key }) => SCRATCH_KEY.test(key));
}

export async function judgeLeftovers(inspector: Inspector, environments: readonly string[]): Promise<Answer> {
  const found = await findLeftovers(inspector, environments);
  return found.length === 0
    ? answer('passed', 'There are none.', 'No earlier run left anything behind.')
    : answer(
        'warning',
        say`There are ${listed(found.map(({ address }) => address))}.`,
        'A run is under way, was killed, or could not delete them. "doctor --write" deletes them, if its token may.',
      );
}

/** Deletes every scratch resource. It has a connection of its own, which an interruption does not stop. */
export function cleanUp(config: Config, options: EndpointOptions): Promise<Answer> {
  return withEndpoint(config, { ...options, signal: undefined, onlyScratch: true }, 'write', async ({ connect }) => {
    const provider = await connect(Promise.resolve([]));
    const inspector = await provider.inspector();
    const environments = (await provider.environments()).map(({ key }) => key);
    let [deleted, reason] = [0, 'The vendor still lists them.'];
    // A resource that another one uses can go only after that one, so this repeats while it gets anywhere.
    for (let before = Infinity; ;) {
      const left = await findLeftovers(inspector, environments);
      if (left.length === 0)
        return answer(
          'passed',
          plain(`Deleted ${counted(deleted, 'resource')}.`),
          'Nothing of this run is left but its entries in the history.',
        );
      if (left.length >= before) {
        const saw = say`These are left: ${listed(left.map(({ address }) => address))}. ${reason}`;
        return answer(
          'failed',
          saw,
          'Delete them in the UI, or run "doctor --write" again with a token that may delete.',
        );
      }
      before = left.length;
      for (const leftover of left) {
        await leftover.delete().then(
          () => deleted++,
          (error: unknown) => (reason = messageOf(error)),
        );
      }
    }
  });
}
