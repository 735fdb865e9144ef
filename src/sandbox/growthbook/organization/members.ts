import { ApiError, found } from '../api/errors.ts';
import { page, paging, route, sortedById, type Call, type Routes } from '../api/route.ts';
import { array, boolean, strict, string, strings } from '../api/schema.ts';
import type { Member, Organization, RoleGrant } from './state.ts';

const ROLES_WITH_ENVIRONMENTS = ['engineer', 'experimenter', 'gbDefault_projectAdmin'];
export const ROLES = [
  'noaccess',
  'readonly',
  'collaborator',
  'visualEditor',
  'analyst',
  'admin',
  ...ROLES_WITH_ENVIRONMENTS,
];

export const additionalRoles = array(
  strict({ role: string, environments: strings }, { limitAccessByEnvironment: boolean }),
);
export const projectRoles = array(
  strict(
    { project: string, role: string, environments: strings },
    { limitAccessByEnvironment: boolean, additionalRoles },
  ),
);

const listQuery = strict({}, { ...paging, userName: string, userEmail: string, globalRole: string });
const roleBody = strict(
  { member: strict({}, { role: string, environments: strings, additionalRoles, projectRoles }) },
  {},
);

function changeableMember({ org, params }: Call): Member {
  const member = found(org.members.get(params.id), 'Could not find user with that ID');
  if (member.managedbyIdp) {
    throw new ApiError(
      'This user is managed via an External Identity Provider (IDP) via SCIM 2.0 - User can only be updated via the IDP',
    );
  }
  return member;
}

/** A grant is limited exactly when it lists environments, whatever the request says. */
function checkedGrant(org: Organization, grant: RoleGrant): RoleGrant {
  const { role, environments } = grant;
  const limitAccessByEnvironment = environments.length > 0;
  if (!ROLES.includes(role)) throw new ApiError(`${role} is not a valid role`);
  if (grant.project !== undefined && !org.licensed) {
    throw new ApiError('Your plan does not support providing users with project-level permissions.');
  }
  if (limitAccessByEnvironment && !ROLES_WITH_ENVIRONMENTS.includes(role)) {
    throw new ApiError(`${role} does not support restricting access to certain environments.`);
  }
  const unknown = environments.find((id) => !org.environments.has(id));
  if (unknown) throw new ApiError(`${unknown} is not a valid environment ID for this organization.`);
  return { ...grant, limitAccessByEnvironment, additionalRoles: checkedGrants(org, grant.additionalRoles) };
}

const checkedGrants = (org: Organization, grants: RoleGrant[] | undefined): RoleGrant[] | undefined =>
  grants?.map((grant) => checkedGrant(org, grant));

export const memberRoutes: Routes = {
  'GET /api/v1/members': route({ query: listQuery, adminOnly: true }, ({ org, query }) => {
    const members = sortedById(org.members.values()).filter(
      ({ name, email, globalRole }) =>
        (query.userName || name) === name &&
        (query.userEmail || email) === email &&
        (query.globalRole || globalRole) === globalRole,
    );
    return page('members', members, query, (member) => member);
  }),

  'POST /api/v1/members/:id/role': route({ body: roleBody, adminOnly: true }, (call) => {
    const { org } = call;
    const sent = call.body.member;
    const member = changeableMember(call);
    const role = sent.role || member.globalRole;
    if (!org.licensed && role !== 'admin' && role !== member.globalRole) {
      throw new ApiError('Your plan only supports the admin role. Upgrade your plan to assign other roles.', 402);
    }
    // Without `environments` the list stays, but no longer restricts anything.
    const { limitAccessByEnvironment } = checkedGrant(org, { role, environments: sent.environments ?? [] });
    const access = {
      environments: sent.environments ?? member.environments,
      limitAccessByEnvironment,
      additionalRoles: checkedGrants(org, sent.additionalRoles) ?? member.additionalRoles,
      projectRoles: checkedGrants(org, sent.projectRoles) ?? member.projectRoles,
    };
    Object.assign(member, access, { globalRole: role });
    return { updatedMember: { id: member.id, role, ...access } };
  }),

  'DELETE /api/v1/members/:id': route({ adminOnly: true }, (call) => {
    const { id, globalRole } = changeableMember(call);
    const admins = [...call.org.members.values()].filter((member) => member.globalRole === 'admin');
    if (globalRole === 'admin' && admins.length === 1) {
      throw new ApiError(`Unable to remove ${id} from org: Cannot remove the only admin`);
    }
    call.org.members.delete(id);
    return { deletedId: id };
  }),
};
