// GrowthBook stores any condition without checking it, so its faults have to be found here.
import { isList, isObject, type Json, type JsonObject, unique } from '../../../model/json.ts';
import type { RuleAudience } from '../native.ts';
import { parseCondition } from './text.ts';

const GROUP_OPERATORS = ['$savedGroups', '$inGroup', '$notInGroup'];
const JSON_STRING = /"(?:[^"\\]|\\.)*"/g;
const LISTS_OF_CONDITIONS = ['$or', '$nor', '$and'];
const LISTS_OF_VALUES = ['$in', '$ini', '$nin', '$nini', '$all', '$alli'];
const OPERATORS = new Set([
  ...GROUP_OPERATORS,
  ...LISTS_OF_CONDITIONS,
  ...LISTS_OF_VALUES,
  ...['$eq', '$ne', '$lt', '$lte', '$gt', '$gte', '$veq', '$vne', '$vlt', '$vlte', '$vgt', '$vgte'],
  ...['$not', '$exists', '$type', '$size', '$elemMatch', '$regex', '$regexi'],
]);

/** Every member of a condition, at any depth. */
function membersOf(value: Json | undefined): [string, Json | undefined][] {
  if (isList(value)) return value.flatMap(membersOf);
  return isObject(value) ? Object.entries(value).flatMap((member) => [member, ...membersOf(member[1])]) : [];
}

/** Why a raw condition would not do what it seems to say. */
export function flawsOf(condition: JsonObject): string[] {
  return membersOf(condition).flatMap(([name, operand]) => {
    if (name.startsWith('$') && !OPERATORS.has(name)) return [`${name} is not an operator of GrowthBook`];
    if (LISTS_OF_VALUES.includes(name) && !isList(operand)) return [`${name} needs a list`];
    const isSound = isList(operand) && operand.length > 0 && operand.every(isObject);
    return LISTS_OF_CONDITIONS.includes(name) && !isSound ? [`${name} needs a list of at least one condition`] : [];
  });
}

export function groupIdsIn(condition: JsonObject | undefined): string[] {
  return membersOf(condition)
    .flatMap(([name, operand = null]) =>
      GROUP_OPERATORS.includes(name) ? (isList(operand) ? operand : [operand]) : [],
    )
    .filter((id) => typeof id === 'string');
}

export function groupsUsedBy({ condition, savedGroupTargeting = [] }: RuleAudience): string[] {
  const beside = savedGroupTargeting.flatMap(({ savedGroups }) => savedGroups);
  return unique([...beside, ...groupIdsIn(parseCondition(condition))]);
}

/** Whether it names the group under `$inGroup` or `$notInGroup`. Those work for a list only. */
export function namesAsList({ condition }: RuleAudience, id: string): boolean {
  return membersOf(parseCondition(condition)).some(([name, operand]) => name.endsWith('Group') && operand === id);
}

/** The condition with other groups in the place of some. All else stays byte for byte. */
export function withGroups(text: string, replacements: ReadonlyMap<string, string>): string {
  const named = groupIdsIn(parseCondition(text)).filter((id) => replacements.has(id));
  const tokens = new Map(named.map((id) => [JSON.stringify(id), JSON.stringify(replacements.get(id))]));
  return tokens.size === 0 ? text : text.replace(JSON_STRING, (token) => tokens.get(token) ?? token);
}
