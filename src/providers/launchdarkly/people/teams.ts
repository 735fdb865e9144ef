import type { Team } from '../../../kinds/team.ts';
import { joined, say, type Sentence } from '../../../model/sentence.ts';
import { unique } from '../../../model/json.ts';
import type { Request } from '../../http/index.ts';
import { listChanges } from '../../lists.ts';
import { type Adapter, type Edit, followUp, type WriteContext, type Written } from '../../provider.ts';
import type { Session } from '../session.ts';
import { assertAllowed, needingEnterprise, pickOrFind, readBack, reviewOf, send, sendDeletion } from './common.ts';
import { emailOf, listMembers, tokenHolderId } from './member-reads.ts';
import { findTeam, listTeams, type LiveTeam, liveTeams } from './team-reads.ts';
import { creation, deletion, type IdsOf, update } from './team-requests.ts';
import type { WireTeam } from './wire.ts';

type TeamEdit = Edit<Team, WireTeam>;

const SYNCED_FIELDS = ['name', 'members'];

export function teamAdapter(session: Session): Adapter<Team, WireTeam> {
  return needingEnterprise('teams', {
    list: async () => liveTeams(session, await listTeams(session)),
    get: (keys) => getTeams(session, keys),
    preview: async (edit) => reviewOf(await refusalOf(session, edit), await requestsOf(session, edit)),
    write: (edit, context) => write(session, edit, context),
  });
}

async function getTeams(session: Session, keys: readonly string[]): Promise<LiveTeam[]> {
  const teams = await pickOrFind(
    keys,
    () => listTeams(session),
    (key) => findTeam(session, key),
  );
  return liveTeams(session, teams);
}

async function write(session: Session, edit: TeamEdit, context: WriteContext): Promise<Written<Team, WireTeam>> {
  assertAllowed(await refusalOf(session, edit));
  const [request, following] = await requestsOf(session, edit, context.comment);
  if (!request) return { status: 'applied', live: edit.live };
  if (!edit.target) {
    await sendDeletion(session, request, context);
    if (following) await sendDeletion(session, following, followUp(context));
    return { status: 'applied' };
  }
  const { key } = edit.target;
  const reply = await send<WireTeam>(session, request, context);
  const isExpanded = reply?.key === key && reply.members !== undefined;
  const [live] = await readBack(isExpanded ? liveTeams(session, [reply]) : getTeams(session, [key]));
  return { status: 'applied', live };
}

async function requestsOf(session: Session, { live, target }: TeamEdit, comment?: string): Promise<Request[]> {
  const people = [live, target].flatMap((team) => [
    ...(team?.fields.members ?? []),
    ...(team?.fields.maintainers ?? []),
  ]);
  const ids = await session.directory.idsOf(people);
  const idsOf: IdsOf = (emails) => emails.map((email) => ids.get(email) ?? `<id of ${email}>`);
  if (!live) return target ? [creation(target, idsOf)] : [];
  if (target) return update(live, target.fields, idsOf, comment);
  return deletion(live, await session.cache.get('grant holders', () => listMembers(session)), idsOf);
}

async function refusalOf(session: Session, edit: TeamEdit): Promise<Sentence | undefined> {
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

/** The owner and admins have every right without the team. */
async function demotedTokenHolder(session: Session, { live, target }: TeamEdit): Promise<string | undefined> {
  const { members = [], customRoles = [] } = live?.fields ?? {};
  const losesRoles = listChanges(customRoles, target?.fields.customRoles ?? []).lost.length > 0;
  const losers = losesRoles ? members : listChanges(members, target?.fields.members ?? []).lost;
  const id = customRoles.length > 0 && losers.length > 0 ? await tokenHolderId(session) : undefined;
  if (id === undefined) return undefined;
  const [holder] = await session.cache.get('token holder record', () => listMembers(session, `id:${id}`));
  if (!holder || holder.role === 'owner' || (holder.role === 'admin' && !holder.customRoles?.length)) return undefined;
  return losers.find((email) => email === emailOf(holder));
}
