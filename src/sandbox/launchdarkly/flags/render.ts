import { itemLinks, siteLink, type Link } from '../http/links.ts';
import { memberSummary, teamSummary } from '../people/maintainers.ts';
import type { Account, Project } from '../state/account.ts';
import { USER, type Flag, type Target, type Targeting } from '../state/resources.ts';
import { countKeys } from '../targeting/key-lists.ts';
import { digest } from '../values.ts';

export interface FlagDetail {
  /** All of them when omitted. An empty list leaves out `environments` itself. */
  environments?: string[];
  /** Leaves out rules, targets, prerequisites, fallthrough and off variation. */
  summary?: boolean;
  hideMigrationSettings?: boolean;
}

export function renderFlag(account: Account, project: Project, flag: Flag, detail: FlagDetail = {}): object {
  const member = account.members.get(flag.maintainerId ?? '');
  const team = account.teams.get(flag.maintainerTeamKey ?? '');
  const shown = [...flag.environments].filter(([key]) => detail.environments?.includes(key) ?? true);
  return {
    ...flag,
    kind: flag.variations.every(({ value }) => typeof value === 'boolean') ? 'boolean' : 'multivariate',
    variations: flag.variations.map((variation) => ({
      ...variation,
      valueHash: digest(JSON.stringify(variation.value)),
    })),
    customProperties: Object.fromEntries(flag.customProperties),
    includeInSnippet: flag.clientSideAvailability.usingEnvironmentId,
    migrationSettings: detail.hideMigrationSettings ? undefined : flag.migrationSettings,
    _maintainer: member && memberSummary(member),
    _maintainerTeam: team && teamSummary(team),
    _links: itemLinks(`/flags/${project.key}`, flag.key),
    goalIds: [],
    experiments: { baselineIdx: 0, items: [] },
    environments:
      detail.environments?.length === 0
        ? undefined
        : Object.fromEntries(
            shown.map(([key, targeting]) => [key, renderTargeting(project, flag, key, targeting, detail)]),
          ),
  };
}

export function flagSite(project: Project, environment: string, key: string): Link {
  return siteLink(`/${project.key}/${environment}/features/${key}`);
}

/** User keys go in `targets`, and leave an empty placeholder among the other kinds in `contextTargets`. */
export function renderTargets(targets: Target[]): { targets: Target[]; contextTargets: Target[] } {
  return {
    targets: targets.filter(({ contextKind }) => contextKind === USER),
    contextTargets: targets.map((target) => (target.contextKind === USER ? { ...target, values: [] } : target)),
  };
}

function renderTargeting(
  project: Project,
  flag: Flag,
  environment: string,
  targeting: Targeting,
  detail: FlagDetail,
): object {
  // Field by field, because spreading the record slows large lists down.
  const always = {
    on: targeting.on,
    archived: flag.archived,
    salt: targeting.salt,
    sel: targeting.sel,
    version: targeting.version,
    lastModified: targeting.lastModified,
    trackEvents: targeting.trackEvents,
    trackEventsFallthrough: targeting.trackEventsFallthrough,
    migrationSettings: detail.hideMigrationSettings ? undefined : targeting.migrationSettings,
    _environmentName: project.environments.get(environment)?.settings.name ?? environment,
    _site: flagSite(project, environment, flag.key),
    _summary: summarise(flag, targeting),
  };
  if (detail.summary) return always;
  const { targets, rules, fallthrough, offVariation, prerequisites } = targeting;
  return Object.assign(always, renderTargets(targets), { rules, fallthrough, offVariation, prerequisites });
}

function summarise(flag: Flag, { targets, rules, fallthrough, offVariation, prerequisites }: Targeting): object {
  const variations: Record<number, object> = {};
  for (const index of flag.variations.keys()) {
    const own = targets.filter(({ variation }) => variation === index);
    const users = countKeys(own.filter(({ contextKind }) => contextKind === USER));
    const uses = {
      rules: rules.filter(({ variation }) => variation === index).length,
      nullRules: 0,
      targets: users,
      contextTargets: countKeys(own) - users,
      isFallthrough: fallthrough.variation === index || undefined,
      isOff: offVariation === index || undefined,
      rollout: fallthrough.rollout?.variations.find(({ variation }) => variation === index)?.weight,
    };
    if (Object.values(uses).some(Boolean)) variations[index] = uses;
  }
  return { variations, prerequisites: prerequisites.length };
}
