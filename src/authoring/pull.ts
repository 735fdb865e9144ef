// Works out the edits that make the files say what is live.
import type { Folder } from '../engine/folder.ts';
import type { LiveReader } from '../engine/live-reader.ts';
import { editResources, type Rewrite } from '../files/edit/index.ts';
import { addResources, type Skipped } from '../files/write/index.ts';
import { type Address, addressOf, resourceOf, within } from '../model/address.ts';
import { applyChanges, type Change, creates, itemsOf, specOf } from '../model/change.ts';
import { identify } from '../model/fields.ts';
import { isObject, type Json, own, unique } from '../model/json.ts';
import type { Kind } from '../model/kind.ts';
import type { Dispute } from '../model/record.ts';
import type { Resource } from '../model/resource.ts';
import { plain, say } from '../model/sentence.ts';
import type { Note } from '../model/step.ts';
import type { FileEdits } from '../files/file-edits.ts';
import type { ChangeSet } from '../plan/diff/index.ts';
import type { Difference } from '../plan/diff/merge.ts';
import { diffResource, type ResourceDiff } from '../plan/diff/resource.ts';
import { type DesiredState, type LiveState, revertingDrift } from '../plan/diff/states.ts';
import { standingDispute } from '../plan/laws/newer-word-wins.ts';
import { importablePart } from './import.ts';
import { rewrittenScheduleNotes } from './schedule-notes.ts';

/** What `pull` does with one resource's differences. */
export interface PullChoice {
  readonly resource: ResourceDiff;
  /** The differences for which the file takes the live value. */
  readonly differences: readonly Difference[];
  readonly skipped: readonly Skipped[];
}

/** `theirs` takes the live side of every difference. Without it, only drift is taken. */
export function chooseForPull({ resources, input }: ChangeSet, theirs: boolean): PullChoice[] {
  // The files are edited, so each difference must name variations as the files do. A diff that reverts drift does that.
  const inFileTerms = revertingDrift(input);
  return resources
    .filter(({ differences }) => differences.length > 0)
    .map(({ address }) => choose(diffResource(address, inFileTerms), input.base.disputes.get(address) ?? [], theirs))
    .map((choice) => keepingMoved(choice, input.live));
}

/** A resource that was moved or renamed still serves, so its document is not deleted. A person decides where it goes. */
function keepingMoved(choice: PullChoice, { whereabouts }: LiveState): PullChoice {
  const { resource, differences } = choice;
  const moves = addressesOf(resource, resource.differences.filter(creates)).flatMap((address) => {
    const where = whereabouts?.get(address);
    return where
      ? [{ address, reason: say`It was ${where}. Undo that at the vendor, or edit or remove its document.` }]
      : [];
  });
  const stays = (address: Address): boolean => !moves.some((move) => move.address === address);
  return {
    resource,
    differences: differences.filter(({ environment }) => stays(within(resource.address, environment))),
    skipped: [...choice.skipped.filter(({ address }) => stays(address)), ...moves],
  };
}

function choose(resource: ResourceDiff, disputes: readonly Dispute[], theirs: boolean): PullChoice {
  const creations = resource.differences.filter(creates);
  // For a resource that does not exist, its fields add nothing to that one difference.
  const relevant = resource.differences.filter(
    (each) =>
      creates(each) || !creations.some(({ environment }) => (environment ?? each.environment) === each.environment),
  );
  if (theirs) {
    // A document that was never applied is kept, because there is no other copy of it. One that an apply found
    // to be deleted is not such a document.
    const wasDeleted = (each: Difference): boolean => standingDispute(each, resource, disputes)?.guard === 'conflict';
    const uncreated = creations.filter((each) => each.verdict === 'change' && !wasDeleted(each));
    const reason = plain('It does not exist at the vendor yet. If it is not wanted, remove it from its file.');
    const skipped = addressesOf(resource, uncreated).map((address) => ({ address, reason }));
    return { resource, differences: relevant.filter((each) => !uncreated.includes(each)), skipped };
  }
  const skipped = (['conflict', 'takeover'] as const).flatMap((verdict) => {
    const why = verdict === 'conflict' ? 'Its file has changed too' : 'The ledger cannot tell which side moved';
    const disputed = relevant.filter((each) => each.verdict === verdict);
    const reason = say`${plain(why)}, so only --theirs takes the live values.`;
    return addressesOf(resource, disputed).map((address) => ({ address, reason }));
  });
  return { resource, differences: relevant.filter(({ verdict }) => verdict === 'drift'), skipped };
}

export function addressesOf({ address }: ResourceDiff, differences: readonly Difference[]): Address[] {
  return unique(differences.map(({ environment }) => within(address, environment)));
}

/** Edits the files in memory. `refused` names the resources whose files could not be made to say what is live. */
export async function editsForPull(
  choices: readonly PullChoice[],
  { dir, config }: Folder,
  desired: DesiredState,
  reader: LiveReader,
): Promise<{ edits: FileEdits; refused: Skipped[]; notes: Note[] }> {
  const rewrites = choices.flatMap(({ resource, differences }): Rewrite[] => {
    // After a revert, the diff's own `declared` holds values to restore that the file does not have.
    const [kind, declared] = [resource.kind, desired.declared.get(resource.address)];
    if (!declared) return [];
    const changes = differences.map((each) => towardsLive(kind, each));
    const target = applyChanges(kind, declared, changes);
    return [{ declared, target: target && applyChanges(kind, target, missingItems(resource, target)) }];
  });
  // A prerequisite names a variation of another flag. If that flag has no file, the name must be read from the vendor.
  const named = choices.flatMap(({ resource: { kind, live } }) => (live && kind.references?.(live)) ?? []);
  await reader.read(
    named.flatMap(({ to, item }) => (item && !desired.declared.has(resourceOf(to)) ? resourceOf(to) : [])),
  );

  const [declared, live] = [[...desired.declared.values()], [...reader.live.values()]];
  const { edits, refused } = await editResources(rewrites, { dir, config, declared, live });
  const removedFromFiles = choices.flatMap(
    ({ resource }) =>
      (!resource.declared && resource.live && importablePart(resource.live, config, () => true, desired.isUnmanaged)) ||
      [],
  );
  const { skipped } = await addResources(edits, removedFromFiles, { config, others: [...live, ...declared] });
  const made = rewrites.filter((each) => !refused.some(({ address }) => address === addressOf(each.declared)));
  return { edits, refused: [...refused, ...skipped], notes: made.flatMap(rewrittenScheduleNotes) };
}

/** The change to the file that makes it agree with live. */
function towardsLive(kind: Kind, difference: Difference): Change {
  const { environment, field, item, before: live, declared } = difference;
  const spec = specOf(kind, difference);
  if (!spec.pair || !isObject(declared)) return { environment, field, item, after: live };
  // The item is addressed as the file has it, since its value may differ live. It keeps the `id` that the file gave it.
  const after = isObject(live) && declared.id !== undefined ? { ...live, id: declared.id } : live;
  return { environment, field, item: identify(spec, declared), after };
}

/** Adds the variations that a pulled rule serves and the file lacks. GrowthBook stores none, so no difference does. */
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
