import { pullingOnlyExact } from '../authoring/long-integers.ts';
import { addressesOf, chooseForPull, editsForPull } from '../authoring/pull.ts';
import { buildPlan } from '../engine/build-plan.ts';
import { withEndpoint } from '../engine/connect.ts';
import { assertValidAfter, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import type { Skipped } from '../files/write/index.ts';
import type { Address } from '../model/address.ts';
import { say } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import type { ResourceDiff } from '../plan/diff/resource.ts';
import { scopeOf } from '../plan/scope.ts';

export interface PullOptions extends CommonOptions {
  /** Addresses, with globs. By default, everything. */
  readonly only?: readonly string[];
  /** Also take the live side of conflicts and takeovers, and overwrite changes that are not applied yet. */
  readonly theirs?: boolean;
}

export interface Pulled {
  /** Files, relative to the folder. */
  readonly edited: readonly string[];
  readonly deleted: readonly string[];
  readonly pulled: readonly Address[];
  readonly skipped: readonly Skipped[];
  /** What the edits did to schedules. Absent if they did nothing to any. */
  readonly notes?: readonly Note[];
}

/** Writes what changed at the vendor back into the files. Every byte that need not change stays. */
export async function pull(options: PullOptions = {}): Promise<Pulled> {
  const folder = await openFolder(options.dir);
  return withEndpoint(folder.config, options, 'read', async (endpoint) => {
    const { changeSet, reader, provider } = await buildPlan(folder, scopeOf({ only: options.only }), endpoint);
    const { desired } = changeSet.input;
    const isRead = ({ kind }: ResourceDiff): boolean => !reader.failures.get(kind.name)?.isUnavailable;
    const unread = changeSet.resources.filter((each) => !isRead(each));
    const choices = chooseForPull(
      { ...changeSet, resources: changeSet.resources.filter(isRead) },
      options.theirs ?? false,
    ).map((choice) => pullingOnlyExact(choice, provider.roundedIn));
    const taken = choices.filter(({ differences }) => differences.length > 0);
    const { edits, refused, notes } = await editsForPull(taken, folder, desired, reader);
    await assertValidAfter(edits, folder, desired.paths);
    await edits.save();

    const left = new Set(refused.map(({ address }) => address));
    const changes = edits.changes();
    return {
      edited: changes.filter(({ after }) => after !== undefined).map(({ path }) => path),
      deleted: changes.filter(({ after }) => after === undefined).map(({ path }) => path),
      pulled: taken
        .filter(({ resource }) => !left.has(resource.address))
        .flatMap(({ resource, differences }) => addressesOf(resource, differences)),
      skipped: [
        ...choices.flatMap(({ skipped }) => skipped),
        ...refused,
        ...unread.map(({ address, kind }) => ({
          address,
          reason: say`It could not be read. ${reader.failures.get(kind.name)?.reason ?? ''}`,
        })),
      ],
      ...(notes.length > 0 && { notes }),
    };
  });
}
