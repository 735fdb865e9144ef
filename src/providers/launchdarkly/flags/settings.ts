import type { Change } from '../../../model/change.ts';
import { same } from '../../../model/fields.ts';
import { equal, own, unique } from '../../../model/json.ts';
import { flagKind, type FlagFields } from '../../../kinds/flag/index.ts';
import { valueEditsIn } from '../../../kinds/flag/variation-identity.ts';
import { refOf, valueOfRef, type Variation } from '../../../kinds/flag/variations.ts';
import { say } from '../../../model/sentence.ts';
import type { Path } from '../../http/index.ts';
import {
  assign,
  differs,
  type Instruction,
  type Operation,
  type Patch,
  pointer,
  semantic,
  tagInstructions,
} from '../patch.ts';
import type { Variations } from '../targeting/variations.ts';

/** A change to the flag-wide fields. What `target` leaves out stays. */
interface SettingsChange {
  readonly live: FlagFields;
  readonly target: FlagFields;
  /** Needed to tell a variation whose value changes from one that is added. */
  readonly changes: readonly Change[];
  readonly variations: Variations;
  /** Of the target's maintainer, if that is a member. */
  readonly maintainerId?: string;
}

/** An archived flag may not take edits, so it is restored before them and archived after them. */
export function settingsPatches(path: Path, change: SettingsChange): Patch[] {
  const { live, target } = change;
  const archiving = differs(live.archived, target.archived) ? target.archived : undefined;
  const { instructions, operations } = propertyEdits(change);
  return [
    ...semantic(path, archiving === false ? [{ kind: 'restoreFlag' }] : []),
    ...semantic(path, [...variationInstructions(change), ...metadataInstructions(change), ...instructions]),
    ...(operations.length > 0 ? [{ path, operations, because: say`A custom property with no values` }] : []),
    ...semantic(path, archiving === true ? [{ kind: 'archiveFlag' }] : []),
  ];
}

function metadataInstructions({ live, target, maintainerId }: SettingsChange): Instruction[] {
  const instructions = tagInstructions(live.tags, target.tags);
  if (differs(live.name, target.name)) instructions.push({ kind: 'updateName', value: target.name });
  if (differs(live.description, target.description))
    instructions.push({ kind: 'updateDescription', value: target.description });
  if (differs(live.temporary, target.temporary))
    instructions.push({ kind: target.temporary ? 'makeFlagTemporary' : 'makeFlagPermanent' });
  for (const value of ['usingEnvironmentId', 'usingMobileKey'] as const) {
    const wanted = target.clientSideAvailability?.[value];
    if (!differs(live.clientSideAvailability?.[value], wanted)) continue;
    instructions.push({ kind: wanted ? 'turnOnClientSideAvailability' : 'turnOffClientSideAvailability', value });
  }
  const { maintainer } = target;
  if (maintainer !== undefined && !equal(live.maintainer, maintainer)) {
    if (maintainer === null) instructions.push({ kind: 'removeMaintainer' });
    else if ('team' in maintainer) instructions.push({ kind: 'updateMaintainerTeam', value: maintainer.team });
    else instructions.push({ kind: 'updateMaintainerMember', value: maintainerId });
  }
  if (differs(live.deprecated, target.deprecated))
    instructions.push({ kind: target.deprecated ? 'deprecateFlag' : 'restoreDeprecatedFlag' });
  return instructions;
}

type VariationPair = readonly [before: Variation, after: Variation | undefined];

/** Each live variation with what it becomes, and the target's new ones. */
export function variationEdits({ live, target, changes }: Pick<SettingsChange, 'live' | 'target' | 'changes'>): {
  readonly pairs: readonly VariationPair[];
  readonly added: readonly Variation[];
} {
  const edited = valueEditsIn(changes);
  const wanted = new Map((target.variations ?? live.variations ?? []).map((each) => [refOf(each), each]));
  const pairs = (live.variations ?? []).map((before) => {
    const ref = edited.get(refOf(before)) ?? refOf(before);
    const after = wanted.get(ref) ?? wanted.get(refOf(before));
    if (after) wanted.delete(refOf(after));
    return [before, after] as const;
  });
  return { pairs, added: [...wanted.values()] };
}

/** Puts each edit after the one that gives up the value that it takes, in case values must differ at every instruction. */
function freeingValuesFirst(pairs: readonly VariationPair[]): VariationPair[] {
  const seen = new Set<VariationPair>();
  const withPredecessors = (pair: VariationPair | undefined): VariationPair[] => {
    if (!pair || seen.has(pair)) return [];
    seen.add(pair);
    return [...withPredecessors(pairs.find(([before]) => equal(before.value, pair[1]?.value))), pair];
  };
  return pairs.flatMap(withPredecessors);
}

/** Removals come last here, since the defaults must first point elsewhere and two variations must always be left. */
function variationInstructions(change: SettingsChange): Instruction[] {
  const { live, target, variations } = change;
  const { pairs, added } = variationEdits(change);
  const updates = freeingValuesFirst(pairs).flatMap(([before, after]) => {
    if (!after) return [];
    const parts = {
      ...(!equal(before.value, after.value) && { value: after.value }),
      ...(differs(before.name ?? '', after.name ?? '') && { name: after.name ?? '' }),
      ...(differs(before.description ?? '', after.description ?? '') && { description: after.description ?? '' }),
    };
    return Object.keys(parts).length === 0
      ? []
      : { kind: 'updateVariation', variationId: variations.idOf(refOf(before)), ...parts };
  });
  const edited = valueEditsIn(change.changes);
  const defaults = (['onVariation', 'offVariation'] as const).flatMap((role) => {
    const [current, ref] = [live.defaults?.[role], target.defaults?.[role]];
    return differs(edited.get(current ?? '') ?? current, ref) ? [[`${role}Value`, valueOfRef(ref)] as const] : [];
  });
  return [
    ...updates,
    ...added.map(({ value, name, description }) => ({
      kind: 'addVariation',
      value,
      name: name || undefined,
      description: description || undefined,
    })),
    ...(defaults.length > 0 ? [{ kind: 'updateDefaultVariation', ...Object.fromEntries(defaults) }] : []),
    ...pairs.flatMap(([before, after]) =>
      after ? [] : { kind: 'removeVariation', variationId: variations.idOf(refOf(before)) },
    ),
  ];
}

/** Instructions delete a custom property along with its last value, so one with no values takes a JSON patch. */
function propertyEdits({ live, target }: SettingsChange): { instructions: Instruction[]; operations: Operation[] } {
  const [had, has] = [live.customProperties ?? {}, target.customProperties ?? live.customProperties ?? {}];
  const instructions: Instruction[] = [];
  const operations: Operation[] = [];
  for (const key of unique([...Object.keys(had), ...Object.keys(has)])) {
    const [before, after] = [own(had, key) ?? undefined, own(has, key) ?? undefined];
    if (same(flagKind.fields.customProperties ?? { shape: 'entries' }, before, after)) continue;
    if ((after ?? before)?.values.length === 0) {
      operations.push(...assign(pointer('customProperties', key), before, after && { name: after.name, value: [] }));
    } else if (after) {
      instructions.push({
        kind: before ? 'replaceCustomProperties' : 'addCustomProperties',
        key,
        name: after.name,
        values: after.values,
      });
    } else {
      instructions.push({ kind: 'removeCustomProperties', key, values: before?.values });
    }
  }
  return { instructions, operations };
}
