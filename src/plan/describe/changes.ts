// Puts changes into words. A field that has wording of its own supplies it, and the others get a generic sentence.
import { type Address, parseAddress, within } from '../../model/address.ts';
import { byField, type Change, creates, EXISTS, specOf } from '../../model/change.ts';
import { describeJsonChange } from '../../model/json-diff.ts';
import { isObject, type Json, own } from '../../model/json.ts';
import type { FieldSpec, Kind, Wording } from '../../model/kind.ts';
import { kindNamed } from '../../kinds/index.ts';
import type { Unit } from '../../model/resource.ts';
import { joined, type Line, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { itemText, valueText } from '../../kinds/targeting/sentences.ts';
import type { DiffInput } from '../diff/states.ts';

/** A plan speaks in the present, and drift in the past. */
type Tense = 'present' | 'past';

export function wordingFor(address: Address, input: DiffInput, tense: Tense, unit?: Unit): Wording {
  return {
    baseline: baselineOf(address, unit, input),
    label: plain('it'),
    is: plain(tense === 'present' ? 'is' : 'was'),
    goes: plain(tense === 'present' ? 'goes' : 'went'),
    now: input.now,
    stores: (field) => !own(input.capabilities.fileOnly, parseAddress(address).kind)?.includes(field),
    variation(ref, of = address) {
      const kind = kindNamed(parseAddress(of).kind);
      for (const side of [input.desired.declared, input.live.resources, input.base.records]) {
        const resource = side.get(of);
        const label = resource && kind.variationLabel?.(resource, ref);
        if (label !== undefined) return label;
      }
      return ref;
    },
  };
}

function baselineOf(address: Address, unit: Unit, { desired, live }: DiffInput): string | undefined {
  const kind = kindNamed(parseAddress(address).kind);
  const declared = desired.declared.get(address);
  const resource = live.resources.get(address) ?? (declared && kind.withCreationDefaults?.(declared));
  return resource && kind.baselineVariation?.(resource, unit);
}

export function describeChanges(address: Address, changes: readonly Change[], input: DiffInput, tense: Tense): Line[] {
  const kind = kindNamed(parseAddress(address).kind);
  const isCreation = changes.some(creates);
  return byField(changes).flatMap((group) => {
    const [first] = group;
    const spec = specOf(kind, first);
    const wording = {
      ...wordingFor(address, input, tense, first.environment),
      label: plain(spec.label ?? first.field),
    };
    const lines =
      first.field === EXISTS
        ? describeExistence(kind, address, first, input, wording)
        : (spec.describe?.(group, wording) ?? describePlainly(spec, group, wording, isCreation));
    return lines.map((line) => ({ ...(spec.compared && { compared: true }), ...line, environment: first.environment }));
  });
}

function describeExistence(kind: Kind, address: Address, change: Change, input: DiffInput, wording: Wording): Line[] {
  const resource = input.desired.declared.get(address) ?? input.live.resources.get(address);
  const planned = wording.is.text === 'is';
  const whereabouts = input.live.whereabouts?.get(within(address, change.environment));
  if (whereabouts && !planned) return [{ ...say`was ${whereabouts}`, danger: true }];
  // Only an offline plan has a step that creates such a kind. It has not asked the vendor, so the resource may exist.
  if (planned && change.after && Object.hasOwn(input.capabilities.cannotCreate ?? {}, kind.name))
    return [say`is declared`];
  const special =
    planned && resource ? kind.describeLifecycle?.(change.after ? 'create' : 'remove', resource, wording) : undefined;
  const created = { ...say`${wording.is} created`, ...(kind.compare && { compared: true }) };
  return special ?? [change.after ? created : { ...say`${wording.is} deleted`, danger: true }];
}

export function shown(value: Json | undefined): Sentence {
  return value == null || value === '' ? plain('nothing') : say`${valueText(value)}`;
}

function describePlainly(spec: FieldSpec, changes: readonly Change[], wording: Wording, isCreation: boolean): Line[] {
  const { label, is, goes } = wording;
  if (spec.shape === 'set') {
    const part = (side: 'before' | 'after', verb: string): Sentence[] => {
      const items = changes.flatMap((change) => (change[side] === undefined ? [] : [itemText(change[side])]));
      return items.length > 0 ? [say`${listed(items)}${plain(verb)}`] : [];
    };
    return [
      say`${label}: ${joined([...part('after', isCreation ? '' : ' added'), ...part('before', ' removed')], '; ')}`,
    ];
  }
  return changes.flatMap(({ item, before, after }) => {
    const subject = item === undefined ? label : say`${label} ${item}`;
    if (before === undefined)
      return after == null || after === '' || after === false ? [] : say`${subject}: ${shown(after)}`;
    if (isObject(before) && isObject(after)) return say`${subject} ${is} changed: ${describeJsonChange(before, after)}`;
    return say`${subject} ${goes} from ${shown(before)} to ${shown(after)}`;
  });
}
