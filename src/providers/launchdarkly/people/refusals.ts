// Edits to people that an identity provider would undo, that would lock the token out, or that only the UI can make.
import type { Member } from '../../../kinds/member.ts';
import type { Team } from '../../../kinds/team.ts';
import { unique } from '../../../model/json.ts';
import { joined, say, type Sentence } from '../../../model/sentence.ts';
import { listChanges } from '../../lists.ts';
import type { Edit } from '../../provider.ts';
import { api, itemsOf } from '../api.ts';
import { PAGE_SIZE } from '../collection.ts';
import { ifPermitted } from '../dialect.ts';
import type { Session } from '../session.ts';
import { emailOf, listMembers } from './member-reads.ts';
import type { WireMember } from './wire.ts';

const SYNCED_FIELDS = ['name', 'members'];

export async function memberRefusal(
  session: Session,
  { live, target }: Edit<Member, WireMember>,
): Promise<Sentence | undefined> {
  const release = say`To stop managing them, list them under unmanaged in flagplan.yaml.`;
  if (live?.native.role === 'owner') {
    return target
      ? say`This is the account's owner, whose rights cannot be changed. Declare them with role: owner, as they are.`
      : say`This is the account's owner, who cannot be removed. ${release}`;
  }
  if (target?.fields.role === 'owner') return say`Only LaunchDarkly's UI can hand the account to another owner.`;
  if (!live) {
    if (!(await isProvisioned(session))) return undefined;
    return say`An identity provider manages this account's members, so nobody can be invited. Add them there.`;
  }
  if (live.native._integrationMetadata) {
    return say`An identity provider manages this member, and would undo the change. Make it there. ${release}`;
  }
  if (live.native._id !== (await tokenHolderId(session))) return undefined;
  return say`The token belongs to this member, and must not remove them or change their rights. Use a service token.`;
}

export async function teamRefusal(session: Session, edit: Edit<Team>): Promise<Sentence | undefined> {
  const { live, target, changes } = edit;
  if (live?.fields.synced) {
    if (!target)
      return say`An identity provider syncs this team. Delete it there, or list it under unmanaged in flagplan.yaml.`;
    const theirs = unique(changes.map(({ field }) => field)).filter((field) => SYNCED_FIELDS.includes(field));
    if (theirs.length > 0) {
      return say`An identity provider syncs this team, and owns its ${joined(theirs, ' and ')}. Leave that out of the file.`;
    }
  }
  const demoted = await demotedTokenHolder(session, edit);
  if (demoted === undefined) return undefined;
  return say`The token belongs to ${demoted}, who would lose roles that this team gives. Use a service token.`;
}

/** The token holder's address, if the edit takes roles from them. The owner and admins need no roles from a team. */
async function demotedTokenHolder(session: Session, { live, target }: Edit<Team>): Promise<string | undefined> {
  const { members = [], customRoles = [] } = live?.fields ?? {};
  const losesRoles = listChanges(customRoles, target?.fields.customRoles ?? []).lost.length > 0;
  const losers = losesRoles ? members : listChanges(members, target?.fields.members ?? []).lost;
  const id = customRoles.length > 0 && losers.length > 0 ? await tokenHolderId(session) : undefined;
  if (id === undefined) return undefined;
  const [holder] = await session.cache.get('token holder record', () => listMembers(session, `id:${id}`));
  if (!holder || holder.role === 'owner' || (holder.role === 'admin' && !holder.customRoles?.length)) return undefined;
  return losers.find((email) => email === emailOf(holder));
}

/** The id of the member whose rights the token has. Undefined for a service token, which has rights of its own. */
async function tokenHolderId(session: Session): Promise<string | undefined> {
  const caller = await session.cache.get('token holder', () => ifPermitted(session.caller()));
  return caller?.serviceToken ? undefined : caller?.memberId;
}

/** No route says whether SCIM is on, but then an identity provider has provisioned everyone, the owner aside. */
function isProvisioned(session: Session): Promise<boolean> {
  return session.cache.get('provisioned', async () => {
    const route = api`/members`;
    const sample = itemsOf<WireMember>(await session.http.get(route, { limit: PAGE_SIZE }), route);
    const provisioned = sample.filter((member) => member._integrationMetadata);
    return provisioned.length > 0 && sample.every((member) => member._integrationMetadata || member.role === 'owner');
  });
}
