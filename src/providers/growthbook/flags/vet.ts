// GrowthBook answers 200 to nearly any write, and often serves the value to everyone afterwards. These are the checks
// that it leaves out.
import { unordered } from '../../../model/fields.ts';
import { canonical, equal, own, unique } from '../../../model/json.ts';
import type { Flag } from '../../../kinds/flag/index.ts';
import { listed, plain, say } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import { Refusal } from '../../errors.ts';
import type { Purpose } from '../../provider.ts';
import { flawsOf, groupsUsedBy } from '../conditions/inspect.ts';
import { parseCondition } from '../conditions/text.ts';
import type { RuleAudience, Feature } from '../native.ts';
import { type GroupDirectory, isFutureId } from '../segments/directory.ts';
import { isConfigBacked } from './outline.ts';

/** Checks an audience that is about to be written. In a preview, a group may be yet to be created. */
export function vetAudience(audience: RuleAudience, directory: GroupDirectory, purpose: Purpose): void {
  const [flaw] = flawsOf(parseCondition(audience.condition) ?? {});
  if (flaw !== undefined) throw new Refusal(say`GrowthBook would store a condition that cannot work: ${flaw}.`);
  for (const id of groupsUsedBy(audience)) {
    const group = directory.groups.get(id);
    if (!group && (purpose === 'write' || !isFutureId(id))) {
      const name = directory.names('').keyOf(id);
      throw new Refusal(
        say`There is no saved group ${name}, and GrowthBook can take a rule that names one to match everyone.`,
      );
    }
    if (group) directory.assertUnambiguous(group);
    const isBeside = audience.savedGroupTargeting?.some(({ savedGroups }) => savedGroups.includes(id));
    if (isBeside && group?.type === 'list' && !group.useEmptyListGroup && !group.values?.length) {
      throw new Refusal(
        say`GrowthBook leaves the empty list ${group.name} out of a rule, which then matches everyone. Add a value to it first.`,
      );
    }
  }
}

export function vetRules(before: Feature, after: Feature, directory: GroupDirectory, purpose: Purpose): void {
  if (isConfigBacked(before) && !equal(before.rules, after.rules)) {
    throw new Refusal(
      say`The feature takes its values from a shared config, so its targeting is edited in GrowthBook.`,
    );
  }
  const audienceOf = ({ condition = '', savedGroupTargeting = [] }: RuleAudience): string =>
    canonical([condition, savedGroupTargeting]);
  const existing = new Set(before.rules.map(audienceOf));
  for (const rule of after.rules) if (!existing.has(audienceOf(rule))) vetAudience(rule, directory, purpose);
}

/** `flag` holds the environments that the write is for. `lookUp` gives another feature as it was last seen. */
export function vetPrerequisites(
  before: Feature,
  after: Feature,
  flag: Flag,
  lookUp: (key: string) => Feature | undefined,
): void {
  const declared = Object.entries(flag.environments).flatMap(([key, { prerequisites }]) =>
    prerequisites ? [{ key, prerequisites }] : [],
  );
  const odd = declared.flatMap(({ prerequisites }) => prerequisites).find(({ variation }) => variation !== 'true');
  if (odd) throw new Refusal(say`A prerequisite in GrowthBook can only ask that ${odd.flag} serves true.`);
  const keys = after.prerequisites ?? [];
  if (equal(before.prerequisites ?? [], keys)) return;

  const agreeing = declared.filter(({ prerequisites }) =>
    equal(unordered(prerequisites.map((each) => each.flag)), unordered(keys)),
  );
  const reached = Object.keys(after.environments).filter(
    (key) => !agreeing.some((each) => each.key === key) && own(after.environments, key)?.enabled,
  );
  if (reached.length > 0) {
    throw new Refusal(
      say`Prerequisites belong to the whole feature in GrowthBook, so this would also change ${listed(reached)}, where the flag is on. Declare the same prerequisites there, or turn the flag off there first.`,
    );
  }
  for (const key of keys.filter((each) => !before.prerequisites?.includes(each))) {
    const type = lookUp(key)?.valueType ?? 'boolean';
    if (type !== 'boolean')
      throw new Refusal(say`A prerequisite must be a boolean flag, and ${key} holds ${plain(type)} values.`);
    const above = new Set([key]);
    for (const each of above) lookUp(each)?.prerequisites?.forEach((parent) => above.add(parent));
    if (above.has(after.id))
      throw new Refusal(say`${key} already depends on ${after.id}, so this would close a cycle.`);
  }
}

/** What a write does beyond its diff, although no context is served anything else for it. */
export function sideEffects(before: Feature, after: Feature): Note['message'][] {
  const narrowed = before.rules.filter(
    ({ id, allEnvironments }) => allEnvironments && after.rules.some((rule) => rule.id === id && !rule.allEnvironments),
  );
  const names = unique(narrowed.map(({ id, description }) => description || id));
  return names.length === 0
    ? []
    : [say`${listed(names)} no longer applies to all environments, so one that is added later will not have it.`];
}
