// A document with a schedule asks for different things at different times. Its `Declared` always holds what it asks for
// at one moment, with the due milestones folded into its fields, so most code never needs to know of schedules.
import { itemsOf } from '../../../model/change.ts';
import { same, valueField } from '../../../model/fields.ts';
import { isList, isObject, type Json, mapValues, own, unique } from '../../../model/json.ts';
import type { FieldSpec } from '../../../model/kind.ts';
import {
  bare,
  type Declared,
  type FieldPath,
  type Fields,
  type Resource,
  type Source,
} from '../../../model/resource.ts';
import { type Milestone, SCHEDULE, type Schedule } from '../../../model/schedule.ts';
import { present } from '../../codec.ts';
import { decodeBucketing } from '../codec/serve.ts';

export function milestonesOf(declared: Declared | undefined, environment: string): readonly Milestone[] {
  return own(declared?.schedules, environment)?.milestones ?? [];
}

/** The milestones that are not due yet, in every environment. */
export function upcomingMilestones({ schedules = {} }: Pick<Declared, 'schedules'>): Milestone[] {
  return Object.values(schedules).flatMap(({ milestones, due }) => milestones.slice(due));
}

/** The distinct moments of some milestones, oldest first. */
export function momentsOf(milestones: readonly Pick<Milestone, 'at'>[]): number[] {
  return unique(milestones.map(({ at }) => at)).sort((a, b) => a - b);
}

export function fieldsSetBy({ fields, rule }: Milestone): string[] {
  return unique([...Object.keys(fields), ...(rule ? ['rules'] : [])]);
}

export function isTurnOff({ fields }: Milestone): boolean {
  return fields.enabled === false;
}

/** A unit's fields as one milestone leaves them. */
export function afterMilestone(unit: Fields, { fields, rule }: Milestone): Fields {
  const next = { ...unit, ...withBucketingKept(fields, unit, 'fallthrough') };
  if (!rule || !isList(next.rules)) return next;
  // A rule never holds `disabled: false`, so that equal rules are equal by structure.
  const edited = (each: Json): Json => {
    if (!isObject(each) || each.description !== rule.name) return each;
    const { disabled, ...settings } = { ...each, ...withBucketingKept(rule.settings, each, 'serve') };
    return disabled ? { ...settings, disabled } : settings;
  };
  return { ...next, rules: next.rules.map(edited) };
}

/** A rollout takes the `by` and `contextKind` that it does not name from the one before it, so that nobody is reshuffled. */
function withBucketingKept(values: Fields, earlier: Fields, name: 'fallthrough' | 'serve'): Fields {
  const [serve, previous] = [values[name], earlier[name]];
  if (!isObject(serve) || serve.rollout === undefined) return values;
  const bucketing = decodeBucketing({ ...(isObject(previous) && previous), ...serve });
  return { ...values, [name]: { rollout: serve.rollout, ...bucketing } };
}

/** A document as its codec gave it, with each unit's milestones taken out of its fields. None is folded in yet. */
export function withSchedulesApart(decoded: Declared): Declared {
  if (!Object.values(decoded.environments).some((fields) => SCHEDULE in fields)) return decoded;
  const schedules: Record<string, Schedule> = {};
  const environments = mapValues(decoded.environments, ({ [SCHEDULE]: written, ...fields }, environment) => {
    const milestones = (written ?? []) as readonly Milestone[];
    const start = Object.fromEntries(milestones.flatMap(fieldsSetBy).map((field) => [field, fields[field]]));
    if (milestones.length > 0) schedules[environment] = { start, milestones, due: 0 };
    return fields;
  });
  return { ...decoded, environments, ...(Object.keys(schedules).length > 0 && { schedules }) };
}

/** What a document asks for at a moment, which may differ by environment. The same object if that is what it holds. */
export function asOf(declared: Declared, moment: number | ((environment: string) => number)): Declared {
  let result = declared;
  for (const [environment, schedule] of Object.entries(declared.schedules ?? {})) {
    const at = typeof moment === 'number' ? moment : moment(environment);
    const due = schedule.milestones.filter((milestone) => milestone.at <= at);
    const unit = own(declared.environments, environment);
    if (!unit || due.length === schedule.due) continue;
    result = {
      ...result,
      environments: {
        ...result.environments,
        [environment]: present(due.reduce(afterMilestone, { ...unit, ...schedule.start })),
      },
      schedules: { ...result.schedules, [environment]: { ...schedule, due: due.length } },
    };
  }
  return result;
}

export function allAsOf<K>(documents: ReadonlyMap<K, Declared>, moment: number): Map<K, Declared> {
  return new Map([...documents].map(([key, declared]) => [key, asOf(declared, moment)]));
}

/** The upcoming moments at which a document gets new rules, and so may come to refer to other segments. */
export function momentsOfNewRules(declared: Pick<Declared, 'schedules'>): number[] {
  return momentsOf(upcomingMilestones(declared).filter(({ fields }) => fields.rules));
}

/** A document as its codec writes it, which is the same at any time: its first values, and its milestones as a field. */
export function asWritten(declared: Declared): Resource {
  if (!declared.schedules) return bare(declared);
  const environments = mapValues(asOf(declared, -Infinity).environments, (fields, environment) =>
    present({ ...fields, [SCHEDULE]: own(declared.schedules, environment)?.milestones }),
  );
  return { ...bare(declared), environments };
}

/** True if a milestone leaves a unit as it is. */
export function changesNothing(
  milestone: Milestone,
  unit: Fields,
  specs: Readonly<Record<string, FieldSpec>>,
): boolean {
  const next = afterMilestone(unit, milestone);
  return fieldsSetBy(milestone).every((field) => {
    const [spec, before, after] = [own(specs, field) ?? valueField, unit[field], next[field]];
    if (before === undefined) return false;
    if (spec.shape === 'value') return same(spec, before, after);
    const [old, added] = [itemsOf(spec, before), itemsOf(spec, after)];
    return old.size === added.size && [...old].every(([key, item]) => same(spec, item, added.get(key)));
  });
}

/** Where a value stands in a document, if a milestone at a moment sets it. With no field, where that milestone does. */
export function pathInSchedule(declared: Declared, at: number, path: FieldPath): FieldPath | undefined {
  const { environment = '', field, within = [] } = path;
  const rules = own(asOf(declared, at).environments, environment)?.rules;
  const rule = field === 'rules' && isList(rules) ? rules[Number(within[0])] : undefined;
  const paths = milestonesOf(declared, environment).flatMap((milestone, index): FieldPath[] => {
    const inMilestone = (...steps: (string | number)[]): FieldPath[] => [
      { environment, field: SCHEDULE, within: [index, ...steps] },
    ];
    if (milestone.at !== at) return [];
    if (field === undefined) return inMilestone();
    if (own(milestone.fields, field) !== undefined) return inMilestone(field, ...within);
    const isItsRule =
      milestone.rule && field === 'rules' && (!isObject(rule) || rule.description === milestone.rule.name);
    return isItsRule ? inMilestone(...within.slice(1)) : [];
  });
  return paths.at(-1);
}

/** Like `asOf`, and a value that a milestone of that very moment sets is located in that milestone. */
export function locatedAsOf(declared: Declared, at: number): Declared {
  const { source } = declared;
  const locate: Source['locate'] = (path = {}) => source.locate(pathInSchedule(declared, at, path) ?? path);
  return { ...asOf(declared, at), source: { ...source, locate } };
}
