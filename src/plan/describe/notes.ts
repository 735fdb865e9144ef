// What a reviewer should know about a resource, beyond the changes themselves.
import { within } from '../../model/address.ts';
import { ARCHIVED, creates, specOf } from '../../model/change.ts';
import { isList, isObject, own } from '../../model/json.ts';
import { specsOf } from '../../model/kind.ts';
import { type Fields, fieldsOf, type Unit, unitsOf } from '../../model/resource.ts';
import { type Line, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { ResourceGraph } from '../diff/graph.ts';
import { manualCreationNotes } from '../diff/manual-creation.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import { ownedFields } from '../diff/sides.ts';
import type { DiffInput } from '../diff/states.ts';
import { afterSteps, type DiffStep } from '../diff/steps.ts';
import { noEffectNotes } from '../laws/only-a-diff-writes.ts';
import { shown, wordingFor } from './changes.ts';
import { unreachedRulesOf } from './drift.ts';
import { schemaBreachNotes } from './schema-breaches.ts';
import { unreachedValueNotes } from './unreached-values.ts';

export function resourceNotes(resource: ResourceDiff, input: DiffInput): Note[] {
  return [
    ...manualCreationNotes(resource, input),
    ...creationWarnings(resource, input),
    ...(resource.live?.notes ?? []).map((note) => ({ ...note, address: resource.address })),
    ...noLongerManagedNotes(resource, input),
    ...noEffectNotes(resource, input),
    ...unreachedValueNotes(resource, input),
    ...unreachedRuleNotes(resource),
    ...schemaBreachNotes(resource),
    ...(resource.differences.length > 0 ? vendorOwnedNotes(resource, input) : []),
  ];
}

function unreachedRuleNotes(resource: ResourceDiff): Note[] {
  return unreachedRulesOf(resource).flatMap(({ address, lines }) =>
    lines.map((line): Note => ({ address, level: 'warning', message: say`${line}` })),
  );
}

function creationWarnings({ address, kind, sides, differences }: ResourceDiff, input: DiffInput): Note[] {
  if (!sides.desired || !differences.some((each) => creates(each) && each.verdict !== 'drift')) return [];
  return (kind.creationWarnings?.(sides.desired, wordingFor(address, input, 'present')) ?? []).map((message) => ({
    address,
    level: 'warning',
    message,
  }));
}

/** Names what the ledger holds and the files have stopped owning, and says how it is left. */
function noLongerManagedNotes(resource: ResourceDiff, input: DiffInput): Note[] {
  const { address, kind, declared, record, sides } = resource;
  const { covers, isUnmanaged } = input.desired;
  if (!record || record.removed) return [];

  const wholeUnit = (unit: Unit): Sentence => {
    const live = fieldsOf(sides.live, unit);
    const summary = unit !== undefined && live && kind.summarise?.(live, wordingFor(address, input, 'present'));
    return say`no longer managed; it stays ${summary || plain('as it is')}`;
  };
  const messagesFor = (unit: Unit): Sentence[] => {
    const desired = fieldsOf(sides.desired, unit);
    if (!declared && unit === undefined && isLeftLive(resource)) {
      const movedTo = resource.history?.movedTo;
      return [movedTo ? say`handed over to ${movedTo}; it stays as it is` : wholeUnit(unit)];
    }
    if (desired && declared)
      return disownedFields(
        resource,
        unit,
        ownedFields(declared, desired, unit),
        own(input.capabilities.fileOnly, kind.name),
      );
    return declared !== undefined || isUnmanaged(within(address, unit)) ? [wholeUnit(unit)] : [];
  };
  const units = isUnmanaged(address) ? [undefined] : unitsOf(record).filter((unit) => covers(within(address, unit)));
  return units.flatMap((unit) =>
    messagesFor(unit).map((message): Note => ({ address: within(address, unit), level: 'info', message })),
  );
}

/** True if a resource whose document is gone is neither removed by this plan nor gone from the vendor already. */
function isLeftLive({ live, differences }: ResourceDiff): boolean {
  return live !== undefined && live.fields[ARCHIVED] !== true && differences.length === 0;
}

/** One sentence for each recorded field or entry of a unit that is missing from `owned`. */
function disownedFields(
  { kind, record, sides }: ResourceDiff,
  unit: Unit,
  owned: Fields,
  fileOnly: readonly string[] = [],
): Sentence[] {
  return Object.entries(fieldsOf(record, unit) ?? {}).flatMap(([field, recorded]) => {
    const [desired, live] = [own(owned, field), own(fieldsOf(sides.live, unit), field)];
    if (recorded === undefined || fileOnly.includes(field)) return [];
    if (desired === undefined) {
      return say`${field} is no longer managed; it stays ${isList(live) || isObject(live) ? plain('as it is') : shown(live)}`;
    }
    const hasEntries = specOf(kind, { environment: unit, field }).shape === 'entries';
    if (!hasEntries || !isObject(recorded) || !isObject(desired)) return [];
    const keys = Object.keys(recorded).filter((key) => own(desired, key) === undefined);
    return keys.map((key) => say`${`${field}.${key}`} is no longer managed; it stays as it is`);
  });
}

/** Names the parts of a resource that the vendor runs, such as an experiment's rule, and that no step will touch. */
function vendorOwnedNotes({ address, kind, sides, lifecycles }: ResourceDiff, input: DiffInput): Note[] {
  return lifecycles
    .flatMap(({ units }) => units)
    .flatMap((unit) =>
      Object.entries(specsOf(kind, unit)).flatMap(([field, { vendorOwned }]) => {
        const live = own(fieldsOf(sides.live, unit), field);
        if (!vendorOwned || live == null) return [];
        const messages = vendorOwned.describe(live, wordingFor(address, input, 'present'));
        return messages.map((message): Note => ({ address: within(address, unit), level: 'info', message }));
      }),
    );
}

/** What a step brings about that none of its fields shows, such as a member who gains admin rights through a role. */
export function consequenceLines(step: DiffStep, graph: ResourceGraph): Line[] {
  const { kind, sides } = step.resource;
  if (!kind.consequences) return [];
  const after = afterSteps(step.resource, [step]);
  return after ? kind.consequences({ before: sides.live, after }, (address) => graph.resources.get(address)) : [];
}

/** Warns when a resource-wide change, such as archiving, also alters environments that no file manages. */
export function unmanagedReachLines({ resource, changes, action }: DiffStep, { live }: DiffInput): Line[] {
  const { kind, sides } = resource;
  if (action === 'create' || !changes.some((change) => specOf(kind, change).reachesEverywhere?.(change))) return [];
  const managed = sides.desired ?? sides.base;
  const others = live.environments.filter(({ key }) => !fieldsOf(managed, key)).map(({ key }) => key);
  return others.length > 0
    ? [{ ...say`this also reaches ${listed(others, 12)}, which its file does not manage`, danger: true }]
    : [];
}
