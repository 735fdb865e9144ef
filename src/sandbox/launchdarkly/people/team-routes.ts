import { isDeepStrictEqual } from 'node:util';
import { type Action, update } from '../audit/log.ts';
import type { Reply } from '../../core/vendor.ts';
import { bodyOf, enterpriseOnly, expansions, ok, type Call } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { conflict, invalid, notFound } from '../http/errors.ts';
import { apiLink, itemLinks } from '../http/links.ts';
import { colonFilter, mentions, pageOf } from '../http/lists.ts';
import { kindOf, readSemanticPatch, runInstruction } from '../http/semantic-patch.ts';
import type { Account } from '../state/account.ts';
import type { Team } from '../state/people.ts';
import { memberSummary } from './maintainers.ts';
import { memberById, roleByKey } from './members.ts';
import { allowsWritingIn } from './statements.ts';
import { MAINTAIN_TEAM, newTeam, SYNCED_KINDS, teamInstructions } from './teams.ts';

const EMBEDDED_LIMIT = 25;

function teamOf(call: Call): Team {
  return call.account.teams.get(call.param('key')) ?? notFound(`team key ${call.param('key')}`);
}

function rolesOf(account: Account, team: Team): object[] {
  return team.roleKeys.map((key) => ({ key, name: roleByKey(account, key).name, appliedOn: team._lastModified }));
}

function maintainersOf(account: Account, team: Team): object[] {
  const grants = team.grants.filter(({ actionSet }) => actionSet === MAINTAIN_TEAM);
  return grants.map(({ memberId }) => memberSummary(memberById(account, memberId)));
}

/** The projects that the team has any write access to. */
function projectsOf(account: Account, team: Team): object {
  const statements = team.roleKeys.flatMap((key) => roleByKey(account, key).policy);
  const items = [...account.projects.values()]
    .filter(({ key }) => statements.some((statement) => allowsWritingIn(statement, key)))
    .map(({ _id, key, name }) => ({ _id, key, name, _links: { self: apiLink(`/projects/${key}`) } }));
  return { totalCount: items.length, items };
}

/** Unlike those of other lists, the schemas of a team's lists require no field. */
function teamList(call: Call, all: object[]): Reply {
  const page = pageOf(call, all, { max: 100 }, (item) => item);
  return ok(call.account.options.omitTotalCount && page.items.length === 0 ? { _links: page._links } : page);
}

/** Refuses an unknown expansion, so a write calls this before it changes anything. */
function askedExpansions(call: Call): Set<string> {
  return expansions(call, ['members', 'roles', 'roleAttributes', 'maintainers', 'projects']);
}

function renderTeam(account: Account, team: Team, expand: Set<string>): object {
  const { memberIds, roleKeys, grants, roleAttributes, ...plain } = team;
  const firstPage = (name: string, items: object[]): object => ({
    totalCount: items.length,
    items: items.slice(0, EMBEDDED_LIMIT),
    _links: { self: apiLink(`/teams/${team.key}/${name}?limit=${EMBEDDED_LIMIT}`) },
  });
  return {
    ...plain,
    ...(expand.has('members') && { members: { totalCount: memberIds.size } }),
    ...(expand.has('roles') && { roles: firstPage('roles', rolesOf(account, team)) }),
    ...(expand.has('maintainers') && { maintainers: firstPage('maintainers', maintainersOf(account, team)) }),
    ...(expand.has('projects') && { projects: projectsOf(account, team) }),
    ...(expand.has('roleAttributes') && { roleAttributes: Object.fromEntries(roleAttributes) }),
    _links: itemLinks('/teams', team.key),
  };
}

const TEAM_ACTIONS: [field: keyof Team, action: string, what: string][] = [
  ['name', 'updateTeamName', 'name'],
  ['description', 'updateTeamDescription', 'description'],
  ['memberIds', 'updateTeamMembers', 'members'],
  ['roleKeys', 'updateTeamCustomRoles', 'custom roles'],
  ['roleAttributes', 'updateTeamRoleAttributes', 'role attributes'],
  ['grants', 'updateTeamPermissionGrants', 'permission grants'],
];

function audit(call: Call, { key, name }: Team, actions: Action[], comment?: string): void {
  call.account.auditLog.record(call, { subject: { kind: 'team', key }, name, actions, comment });
}

const teams = collectionHandlers({
  noun: 'A team',
  itemsOf: ({ account }) => account.teams,
  find: teamOf,
  render: (call, team) => renderTeam(call.account, team, askedExpansions(call)),
});

export const teamRoutes = enterpriseOnly('teams', {
  'GET /teams'(call) {
    const expand = askedExpansions(call);
    // The list accepts this expansion and ignores it.
    expand.delete('roles');
    const matches = colonFilter<Team>(call, {
      query: (value) => (team) => mentions(value, team.key, team.name),
      nomembers: (value) => (team) => String(team.memberIds.size === 0) === value,
    });
    const selected = [...call.account.teams.values()].filter(matches);
    return ok(pageOf(call, selected, { max: 100 }, (team) => renderTeam(call.account, team, expand)));
  },
  'POST /teams': teams.create(
    (call) => {
      askedExpansions(call);
      return newTeam(call.account, bodyOf(call), call.now);
    },
    (call, team) => audit(call, team, [{ action: 'createTeam', verb: 'created' }]),
  ),
  'GET /teams/:key': teams.get,
  'PATCH /teams/:key': teams.update((call) => {
    askedExpansions(call);
    const team = structuredClone(teamOf(call));
    const { instructions, comment } = readSemanticPatch(call);
    for (const instruction of instructions) {
      if (team._idpSynced && SYNCED_KINDS.includes(kindOf(instruction))) {
        invalid(`${kindOf(instruction)} is not allowed on a team that an identity provider syncs`);
      }
      runInstruction(teamInstructions, { account: call.account, team }, instruction);
    }
    const actions = TEAM_ACTIONS.filter(([field]) => !isDeepStrictEqual(team[field], teamOf(call)[field])).map(
      ([, action, what]) => update(action, what),
    );
    audit(call, team, actions, comment);
    return { ...team, _version: team._version + 1, _lastModified: call.now };
  }),
  'DELETE /teams/:key': teams.remove((call, team) => {
    const isEmpty = team.memberIds.size + team.grants.length === 0;
    if (!isEmpty && call.account.options.teamsMustBeEmptied)
      conflict('Remove the members and maintainers of this team first');
    audit(call, team, [{ action: 'deleteTeam', verb: 'deleted' }]);
  }),
  'GET /teams/:key/roles': (call) => teamList(call, rolesOf(call.account, teamOf(call))),
  'GET /teams/:key/maintainers': (call) => teamList(call, maintainersOf(call.account, teamOf(call))),
});
