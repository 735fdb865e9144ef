// A segment's step points features at a new saved group. That write takes no comment, and the ledger records it under
// no flag, so it is known by what it did.
import { canonical, equal } from '../../../model/json.ts';
import { groupsUsedBy } from '../conditions/inspect.ts';
import { appliesTo } from '../flags/outline.ts';
import { rulesIn } from '../flags/requests.ts';
import type { Feature } from '../native.ts';
import type { GroupDirectory } from '../segments/directory.ts';

/** The step creates the group first. The rate limit can hold its last feature back this long. */
const LONGEST_STEP_MS = 3_600_000;

/** An environment's rules without their ids, since a shared rule is copied when one environment's is repointed. */
function textOf({ rules }: Feature, environment: string): string {
  const anonymous = rules.map((rule) => ({ ...rule, id: '' }));
  return canonical(rulesIn(anonymous, environment));
}

/** Whether all that an edit did was to put a group that had just been created in the place of its predecessor. */
export function onlyRepoints(before: Feature, after: Feature, at: number, directory: GroupDirectory): boolean {
  const environments = Object.keys(before.environments);
  const groupsIn = ({ rules }: Feature, key: string): string[] =>
    rules.filter((rule) => appliesTo(rule, key)).flatMap(groupsUsedBy);
  const isRepointed = (key: string): boolean => {
    const [old, current] = [groupsIn(before, key), groupsIn(after, key)];
    const successor = directory.groups.get(current.find((id) => !old.includes(id)) ?? '');
    if (!successor || !(at - Date.parse(successor.dateCreated ?? '') < LONGEST_STEP_MS)) return false;
    const predecessors = old.filter((id) => {
      const group = directory.groups.get(id);
      return !current.includes(id) && (!group || directory.placeOf(group).key === directory.placeOf(successor).key);
    });
    const repointed = predecessors.reduce((text, id) => text.replaceAll(id, successor.id), textOf(before, key));
    return repointed === textOf(after, key);
  };
  const edited = environments.filter((key) => !equal(rulesIn(before.rules, key), rulesIn(after.rules, key)));
  return edited.length > 0 && edited.every(isRepointed) && equal({ ...before, rules: [] }, { ...after, rules: [] });
}
