import { collectionHandlers } from '../api/collection-handlers.ts';
import { ApiError, found } from '../api/errors.ts';
import { route, type Call, type Routes } from '../api/route.ts';
import { anyObject, boolean, booleanText, strict, string, strings } from '../api/schema.ts';
import { projectRoles, ROLES } from './members.ts';
import { newId, type Organization, type Team } from './state.ts';

const essentials = { name: string, description: string, role: string };
export const teamDetails = {
  createdBy: string,
  limitAccessByEnvironment: boolean,
  environments: strings,
  projectRoles,
  managedBy: anyObject,
  defaultProject: string,
};
const membersBody = strict({ members: strings }, {});

export function newTeam(org: Organization, fields: Partial<Team> & { name: string }, now: string): Team {
  return {
    id: newId('team'),
    createdBy: '',
    description: '',
    role: 'readonly',
    limitAccessByEnvironment: false,
    environments: [],
    managedByIdp: false,
    organization: org.id,
    dateCreated: now,
    dateUpdated: now,
    ...fields,
  };
}

/** Whatever is not a member's id, an e-mail address included, is ignored. */
export function setMembership(org: Organization, team: Team, userIds: string[], belongs: boolean): void {
  for (const member of userIds.map((id) => org.members.get(id))) {
    if (!member || member.teams.includes(team.id) === belongs) continue;
    member.teams = belongs ? [...member.teams, team.id] : member.teams.filter((id) => id !== team.id);
  }
}

const teamOf = ({ org, params }: Call): Team => found(org.teams.get(params.id), 'Not found', 404);

function viewTeam(org: Organization, team: Team): Team & { members: string[] } {
  const members = [...org.members.values()].filter(({ teams }) => teams.includes(team.id));
  return { ...team, members: members.map(({ id }) => id) };
}

function checked(team: Team): Team {
  if ([team, ...(team.projectRoles ?? [])].every(({ role }) => ROLES.includes(role))) return team;
  throw new ApiError('Invalid role');
}

const teams = collectionHandlers({
  name: 'team',
  itemsOf: ({ org }) => org.teams,
  find: teamOf,
  view: ({ org }, team) => viewTeam(org, team),
  adminOnly: true,
});

const membershipRoute = (belongs: boolean): Routes[string] =>
  route({ body: membersBody, adminOnly: true }, (call) => {
    setMembership(call.org, teamOf(call), call.body.members, belongs);
    return { status: 200 };
  });

export const teamRoutes: Routes = {
  'GET /api/v1/teams': teams.list,

  'POST /api/v1/teams': teams.save(strict(essentials, teamDetails), ({ org, body, now }) =>
    checked(newTeam(org, body, now)),
  ),

  'GET /api/v1/teams/:id': teams.get,

  'PUT /api/v1/teams/:id': teams.save(strict({}, { ...essentials, ...teamDetails }), (call) =>
    checked({ ...teamOf(call), ...call.body, dateUpdated: call.now }),
  ),

  'DELETE /api/v1/teams/:id': route({ query: strict({}, { deleteMembers: booleanText }), adminOnly: true }, (call) => {
    const team = viewTeam(call.org, teamOf(call));
    if (team.members.length > 0 && !call.query.deleteMembers) {
      throw new ApiError('Cannot delete a team that has members. Please delete members before retrying.');
    }
    setMembership(call.org, team, team.members, false);
    call.org.teams.delete(team.id);
    return { deletedId: team.id };
  }),

  'POST /api/v1/teams/:id/members': membershipRoute(true),
  'DELETE /api/v1/teams/:id/members': membershipRoute(false),
};
