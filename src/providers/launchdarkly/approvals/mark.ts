// LaunchDarkly has no key for an approval request, so ours carry a mark at the end of their description. A plan and an
// apply may use different tokens, which is why the requester cannot tell them apart from other people's.
import { type Address, addressOf } from '../../../model/address.ts';
import { specOf, valuesShown } from '../../../model/change.ts';
import { shortDigest } from '../../../model/digest.ts';
import { canonical, isObject, type Json, own } from '../../../model/json.ts';
import { kindNamed } from '../../../kinds/index.ts';
import { fieldsOf } from '../../../model/resource.ts';
import type { Edit } from '../../provider.ts';
import type { Instruction } from '../patch.ts';
import { changesTargeting, requestableChanges, unitOf } from './gate.ts';

/** A place for at most one open request of ours. A unit has several, so that a turn-off never waits for another change. */
interface Slot {
  readonly address: Address;
  readonly name: string;
}

export interface Mark extends Slot {
  /** A digest of what the files ask for. */
  readonly wish: string;
  /** A digest of the instructions, and of the live values that they would replace. */
  readonly basis: string;
}

export function slotOf(edit: Edit): Slot {
  const unit = unitOf(edit);
  const name = changesTargeting(edit) ? edit.phase : `${edit.phase}-settings`;
  // Each variation of an AI config is a step of its own, and so has a request of its own.
  const item = edit.changes.find((change) => specOf(kindNamed(unit.kind), change).writtenByItem)?.item;
  return { address: addressOf(unit, unit.environment), name: item === undefined ? name : `${name}:${item}` };
}

export function sameSlot(a: Slot, b: Slot): boolean {
  return a.address === b.address && a.name === b.name;
}

/** `named` is what the instructions name by a key or an id, and what a reviewer therefore approves along with them. */
export function markOf(edit: Edit, instructions: readonly Instruction[], named: readonly Json[] = []): Mark {
  // The plan that creates a resource also lists values that it has from the start. Later plans do not.
  const open = [...valuesShown(kindNamed(unitOf(edit).kind), edit.live, requestableChanges(edit))].flatMap(
    ([change, standing]) => (standing === 'after' ? [] : change),
  );
  const wishes = open.map(({ field, item, after }) => canonical({ field, item, after }));
  const replaced = open.flatMap(({ environment, field, item }) =>
    item === undefined ? canonical({ field, value: own(fieldsOf(edit.live, environment), field) }) : [],
  );
  // Sorted, so that another order of the same items does not make a request outdated.
  const steps = instructions.map(({ values, rolloutWeights, ...rest }) => ({
    ...rest,
    // A bucket at 0% serves nobody, so a request asks for the same with it or without it.
    rolloutWeights: isObject(rolloutWeights)
      ? Object.fromEntries(Object.entries(rolloutWeights).filter(([, weight]) => weight !== 0))
      : rolloutWeights,
    values: Array.isArray(values) ? values.map(canonical).sort() : values,
  }));
  return {
    ...slotOf(edit),
    wish: digest([...wishes, ...named.map(canonical)].sort()),
    basis: digest([steps.map(canonical).sort(), replaced.sort()]),
  };
}

function digest(value: Json): string {
  return shortDigest(canonical(value), 12);
}

export function markText({ address, name, wish, basis }: Mark): string {
  return `[flagplan ${address} ${name} ${wish}.${basis}]`;
}

export function parseMark(description = ''): Mark | undefined {
  const match = /\[flagplan (\S+) ([a-z-]+(?::\S+)?) ([\da-f]{12})\.([\da-f]{12})\]\s*$/.exec(description);
  if (!match) return undefined;
  const [, address = '', name = '', wish = '', basis = ''] = match;
  return { address, name, wish, basis };
}
