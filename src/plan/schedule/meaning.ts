// Tells a milestone that asks for something new from one that only says the same in other words.
import { afterMilestone, fieldsSetBy } from '../../kinds/targeting/schedule/fold.ts';
import { valueField } from '../../model/fields.ts';
import { isObject, type Json, type JsonObject, own } from '../../model/json.ts';
import type { Kind } from '../../model/kind.ts';
import type { Fields } from '../../model/resource.ts';
import { type Milestone, SCHEDULE } from '../../model/schedule.ts';
import { asList, partEdits } from '../laws/parts.ts';

/** The milestones of a unit as it is written. */
export function milestonesIn(unit: Fields | undefined): readonly Milestone[] {
  return (unit?.[SCHEDULE] ?? []) as readonly Milestone[];
}

/** The milestones of `after` that ask for what `before` did not ask for at that moment. Both units are as written. */
export function newInMeaning(kind: Kind, before: Fields | undefined, after: Fields | undefined): Milestone[] {
  return milestonesIn(after).filter((milestone) => {
    const { at, rule } = milestone;
    const setThen = milestonesIn(before).flatMap((each) => (each.at === at ? fieldsSetBy(each) : []));
    if (fieldsSetBy(milestone).some((field) => !setThen.includes(field))) return true;

    const [old, next] = [unitAt(before, at), unitAt(after, at)];
    const isSame = (field: string, a: Json | undefined, b: Json | undefined): boolean =>
      partEdits(own(kind.environmentFields, field) ?? valueField, meaningOf(field, a), meaningOf(field, b)).length ===
      0;
    if (Object.keys(milestone.fields).some((field) => !isSame(field, old[field], next[field]))) return true;
    if (!rule) return false;

    const hadTheSettings = (former: JsonObject): boolean => {
      const rules = [{ ...former, description: rule.name }];
      return isSame('rules', rules, afterMilestone({ rules }, { at, fields: {}, rule }).rules);
    };
    return !formerRules(rule.name, old, next).some(hadTheSettings);
  });
}

function unitAt(unit: Fields | undefined, moment: number): Fields {
  return milestonesIn(unit)
    .filter(({ at }) => at <= moment)
    .reduce(afterMilestone, unit ?? {});
}

/** The old rule of that name or, if there is none, those that may have been renamed to it. */
function formerRules(name: string, old: Fields, next: Fields): JsonObject[] {
  const [had, has] = [asList(old.rules).filter(isObject), asList(next.rules).filter(isObject)];
  const named = had.filter(({ description }) => description === name);
  if (named.length > 0) return named;
  return had.filter(({ description }) => !has.some((each) => each.description === description));
}

/** A field's value without the rules' descriptions, and with each rollout to a single variation as that variation. */
function meaningOf(field: string, value: Json | undefined): Json | undefined {
  if (field !== 'rules') return field === 'fallthrough' ? plainServe(value) : value;
  return asList(value)
    .filter(isObject)
    .map(({ description, serve, ...rule }) => ({ ...rule, serve: plainServe(serve) }));
}

function plainServe(serve: Json | undefined): Json | undefined {
  const [variation, another] = isObject(serve) && isObject(serve.rollout) ? Object.keys(serve.rollout) : [];
  return variation !== undefined && another === undefined ? { variation } : serve;
}
