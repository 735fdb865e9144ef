import type { FileEdits } from '../files/file-edits.ts';
import { editResources, type Rewrite } from '../files/edit/index.ts';
import { addResources, type Skipped } from '../files/write/index.ts';
import { type Address, resourceOf, within } from '../model/address.ts';
import { applyChanges, type Change, creates, itemsOf, specOf } from '../model/change.ts';
import { identify } from '../model/fields.ts';
import { isObject, type Json, own, unique } from '../model/json.ts';
import type { Kind } from '../model/kind.ts';
import type { Resource } from '../model/resource.ts';
import { plain, say } from '../model/sentence.ts';
import type { Difference } from '../plan/diff/merge.ts';
import { diffResource, type ResourceDiff } from '../plan/diff/resource.ts';
import { managedPart } from './import.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadLedger } from '../ledger/load.ts';
import { inSituation, type Situation } from '../engine/build-plan.ts';
import { assertValid } from '../engine/valid-draft.ts';
import { openWorkspace } from '../engine/folder.ts';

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
}

/** Writes what changed at the vendor back into the files. Every byte that need not change stays. */
export async function pull(options: PullOptions = {}): Promise<Pulled> {
  const workspace = await openWorkspace(options);
  return inSituation(workspace, loadLedger(workspace), { only: options.only, access: 'read' }, async (situation) => {
    // As for reverting drift, so that every difference names a variation by the value that it has in the file.
    const input = { ...situation.draft.input, revertDrift: true };
    const choices = situation.draft.resources
      .filter(({ differences }) => differences.length > 0)
      .map(({ address }) => choose(diffResource(address, input), options.theirs ?? false));
    const taken = choices.filter(({ differences }) => differences.length > 0);
    const { draft, refused } = await edit(taken, situation);
    await assertValid(workspace, draft, situation.desired.paths);
    await draft.save();

    const left = new Set(refused.map(({ address }) => address));
    const changes = draft.changes();
    return {
      edited: changes.filter(({ after }) => after !== undefined).map(({ path }) => path),
      deleted: changes.filter(({ after }) => after === undefined).map(({ path }) => path),
      pulled: taken
        .filter(({ resource }) => !left.has(resource.address))
        .flatMap(({ resource, differences }) => addressesOf(resource, differences)),
      skipped: [...choices.flatMap(({ skipped }) => skipped), ...refused],
    };
  });
}

interface Choice {
  readonly resource: ResourceDiff;
  /** Those to settle in favour of live. */
  readonly differences: readonly Difference[];
  readonly skipped: readonly Skipped[];
}

function choose(resource: ResourceDiff, theirs: boolean): Choice {
  const births = resource.differences.filter(creates);
  // Where it does not exist, that is the only difference that counts.
  const told = resource.differences.filter(
    (each) =>
      creates(each) || !births.some(({ environment }) => (environment ?? each.environment) === each.environment),
  );
  if (theirs) {
    // Taking live's side would throw away a document of which there is no other copy.
    const unborn = births.filter(({ verdict }) => verdict === 'change');
    const reason = plain('It does not exist at the vendor yet. If it is not wanted, remove it from its file.');
    const skipped = addressesOf(resource, unborn).map((address) => ({ address, reason }));
    return { resource, differences: told.filter((each) => !unborn.includes(each)), skipped };
  }
  const skipped = (['conflict', 'takeover'] as const).flatMap((verdict) => {
    const why = verdict === 'conflict' ? 'Its file has changed too' : 'The ledger cannot tell which side moved';
    const disputed = told.filter((each) => each.verdict === verdict);
    const reason = say`${plain(why)}, so only --theirs takes the live values.`;
    return addressesOf(resource, disputed).map((address) => ({ address, reason }));
  });
  return { resource, differences: told.filter(({ verdict }) => verdict === 'drift'), skipped };
}

function addressesOf({ address }: ResourceDiff, differences: readonly Difference[]): Address[] {
  return unique(differences.map(({ environment }) => within(address, environment)));
}

async function edit(
  choices: readonly Choice[],
  situation: Situation,
): Promise<{ draft: FileEdits; refused: Skipped[] }> {
  const { workspace, desired, reader } = situation;
  const { dir, config } = workspace;
  const rewrites = choices.flatMap(({ resource, differences }): Rewrite[] => {
    const { kind, declared } = resource;
    if (!declared) return [];
    const changes = differences.map((each) => towardsLive(kind, each));
    const target = applyChanges(kind, declared, changes);
    return [{ declared, target: target && applyChanges(kind, target, missingItems(resource, target)) }];
  });
  // A prerequisite is written by the name of the other flag's variation, which only the vendor has if no file does.
  const named = choices.flatMap(({ resource: { kind, live } }) => (live && kind.references?.(live)) ?? []);
  await reader.read(
    named.flatMap(({ to, item }) => (item && !desired.declared.has(resourceOf(to)) ? resourceOf(to) : [])),
  );

  const [declared, live] = [[...desired.declared.values()], [...reader.live.values()]];
  const { draft, refused } = await editResources(rewrites, { dir, config, declared, live });
  const removedFromFiles = choices.flatMap(
    ({ resource }) =>
      (!resource.declared && resource.live && managedPart(resource.live, config, () => true, desired.released)) || [],
  );
  const { skipped } = await addResources(draft, removedFromFiles, { config, others: [...live, ...declared] });
  return { draft, refused: [...refused, ...skipped] };
}

/** The change to the file that makes it agree with live. */
function towardsLive(kind: Kind, difference: Difference): Change {
  const { environment, field, item, before: live, declared } = difference;
  const spec = specOf(kind, difference);
  if (!spec.pair || !isObject(declared)) return { environment, field, item, after: live };
  // The file may know the item by another identity, and holds the handle by which the document refers to it.
  const after = isObject(live) && declared.id !== undefined ? { ...live, id: declared.id } : live;
  return { environment, field, item: identify(spec, declared), after };
}

/** Where the vendor keeps no variations, a rule can come to serve a value that no difference adds to the file. */
function missingItems({ address, kind, live }: ResourceDiff, target: Resource): Change[] {
  return (kind.references?.(target) ?? []).flatMap(({ to, item }): Change[] => {
    if (!item || resourceOf(to) !== address) return [];
    const { field, id } = item;
    const [ours, theirs] = [own(target.fields, field), own(live?.fields, field)];
    const find = (items: Json | undefined): Json | undefined => itemsOf(specOf(kind, item), items).get(id);
    const after = ours === undefined || find(ours) !== undefined ? undefined : find(theirs);
    return after === undefined ? [] : [{ field, item: id, after }];
  });
}
