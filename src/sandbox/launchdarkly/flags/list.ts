import { isSet, type Call } from '../http/call.ts';
import { oneOf } from '../http/input.ts';
import { colonFilter, filterTerms, mentions, sorted, type Filter, type Test } from '../http/lists.ts';
import type { Project } from '../state/account.ts';
import { AI_PURPOSE, type Flag } from '../state/resources.ts';
import { servesOf } from './variations.ts';

function stateOf(flag: Flag): string {
  if (flag.archived) return 'archived';
  return flag.deprecated ? 'deprecated' : 'live';
}

function hasExperiment(flag: Flag): boolean {
  const allocations = [...flag.environments.values()]
    .flatMap(servesOf)
    .flatMap(({ rollout }) => rollout?.experimentAllocation ?? []);
  return allocations.some(({ type = 'experiment' }) => type === 'experiment');
}

const FILTERS: Record<string, (value: string) => Test<Flag>> = {
  state(value) {
    const state = oneOf('live', 'deprecated', 'archived')(value, 'state');
    return (flag) => stateOf(flag) === state;
  },
  archived: (value) => (flag) => String(flag.archived) === value,
  query: (value) => (flag) => mentions(value, flag.key, flag.name),
  tags: (value) => (flag) => value.split('+').every((tag) => flag.tags.includes(tag)),
  type: (value) => (flag) => (flag.temporary ? 'temporary' : 'permanent') === value,
  maintainerId: (value) => (flag) => flag.maintainerId === value,
  maintainerTeamKey: (value) => (flag) => flag.maintainerTeamKey === value,
  hasExperiment: (value) => (flag) => String(hasExperiment(flag)) === value,
};

const ORDERS: Record<string, (flag: Flag) => string | number> = {
  key: (flag) => flag.key,
  name: (flag) => flag.name,
  creationDate: (flag) => flag.creationDate,
  maintainerId: (flag) => flag.maintainerId ?? '',
  tags: (flag) => flag.tags.join(),
  type: (flag) => Number(flag.temporary),
};

export function flagFilter(filter: Filter): Test<Flag> {
  return colonFilter(filter, FILTERS);
}

/** Every flag that the query selects, in its order. */
export function selectFlags(call: Call, project: Project): Flag[] {
  const { hideDeprecatedFlags, listBackingFlags } = call.account.options;
  const matchesFilter = flagFilter(call);
  const namesState = filterTerms(call).some((term) => /^(state|archived):/.test(term));
  const wantsArchived = isSet(call, 'archived');
  const tag = call.request.query.get('tag');

  const inState = (flag: Flag): boolean =>
    namesState || (flag.archived === wantsArchived && !(hideDeprecatedFlags && stateOf(flag) === 'deprecated'));
  const isListed = (flag: Flag): boolean =>
    inState(flag) &&
    matchesFilter(flag) &&
    (!tag || flag.tags.includes(tag)) &&
    (flag._purpose !== AI_PURPOSE || listBackingFlags === true);
  return project.flags.list(call.request.query, (flags) => sorted(call, flags.filter(isListed), ORDERS));
}
