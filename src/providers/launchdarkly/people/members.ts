import { attributeMap } from '../../../kinds/access.ts';
import type { Member } from '../../../kinds/member.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import type { Request } from '../../http/index.ts';
import { listChanges } from '../../lists.ts';
import type { Adapter, Edit, WriteContext, Written } from '../../provider.ts';
import { api } from '../api.ts';
import { assign, differs, type Operation, pointer } from '../patch.ts';
import type { Session } from '../session.ts';
import { assertAllowed, readBack, reviewOf, send, sendDeletion } from './common.ts';
import { invitation, invite, isProvisioned } from './invitations.ts';
import { findMembers, listMembers, type LiveMember, liveMembers, tokenHolderId } from './member-reads.ts';
import type { RoleIds } from './role-ids.ts';
import type { WireMember } from './wire.ts';

type MemberEdit = Edit<Member, WireMember>;
type Result = Written<Member, WireMember>;

export function memberAdapter(session: Session, roleIds: RoleIds): Adapter<Member, WireMember> {
  const get = async (keys: readonly string[]): Promise<LiveMember[]> =>
    liveMembers(roleIds, await findMembers(session, keys));

  /** A write's reply need not show role attributes, so those who were given some are read again. */
  async function afterWrite(written: readonly { edit: MemberEdit; reply?: WireMember }[]): Promise<LiveMember[]> {
    const tellsAll = ({ edit, reply }: (typeof written)[number]): boolean =>
      reply?._id !== undefined &&
      (reply.roleAttributes !== undefined || !edit.changes.some(({ field }) => field === 'roleAttributes'));
    const replies = written.filter(tellsAll).flatMap(({ reply }) => reply ?? []);
    const untold = written.filter((each) => !tellsAll(each)).flatMap(({ edit }) => edit.target?.key ?? []);
    session.directory.remember(replies);
    return [...(await liveMembers(roleIds, replies)), ...(await get(untold))];
  }

  async function createMany(edits: readonly MemberEdit[], context: WriteContext): Promise<(Result | Error)[]> {
    const replies = await invite(
      session,
      edits.flatMap(({ target }) => target ?? []),
      context,
    );
    const outcomes = edits.map((edit) => ({ edit, reply: replies.get(edit.target?.key ?? '') }));
    const invited = outcomes.flatMap(({ edit, reply }) => (reply instanceof Error ? [] : { edit, reply }));
    const lives = new Map((await readBack(afterWrite(invited))).map((live) => [live.key, live]));
    return outcomes.map(({ edit, reply }) =>
      reply instanceof Error ? reply : { status: 'applied', live: lives.get(edit.target?.key ?? '') },
    );
  }

  return {
    list: async () => liveMembers(roleIds, await listMembers(session)),
    get,
    preview: async (edit) => reviewOf(await refusalOf(session, edit), await requestsOf(roleIds, edit)),
    createMany,
    async write(edit, context) {
      assertAllowed(await refusalOf(session, edit));
      const [request] = await requestsOf(roleIds, edit);
      if (!request) return { status: 'applied', live: edit.live };
      if (edit.live && !edit.target) {
        await sendDeletion(session, request, context);
        session.directory.forget(edit.live.key);
        return { status: 'applied' };
      }
      const reply = await send<WireMember>(session, request, context);
      const [live] = await readBack(afterWrite([{ edit, reply }]));
      return { status: 'applied', live };
    },
  };
}

async function refusalOf(session: Session, { live, target }: MemberEdit): Promise<Sentence | undefined> {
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

async function requestsOf(roleIds: RoleIds, { live, target, changes }: MemberEdit): Promise<Request[]> {
  if (!live) return target ? [invitation([target])] : [];
  const path = api`/members/${live.native._id}`;
  if (!target) return [{ method: 'DELETE', path }];

  const { role, roleAttributes = [] } = target.fields;
  const attributes = roleAttributes.length > 0 ? attributeMap(roleAttributes) : undefined;
  const body = [
    ...(differs(live.fields.role, role) ? assign('/role', live.fields.role, role) : []),
    ...(await roleOperations(roleIds, live, target)),
    ...(changes.some(({ field }) => field === 'roleAttributes')
      ? assign('/roleAttributes', live.native.roleAttributes, attributes)
      : []),
  ];
  return body.length === 0 ? [] : [{ method: 'PATCH', path, body }];
}

/** Role by role, so that one which is handed out at the same moment stays. */
async function roleOperations(roleIds: RoleIds, live: LiveMember, target: Member): Promise<Operation[]> {
  const { lost, gained } = listChanges(live.fields.customRoles, target.fields.customRoles);
  const held = live.native.customRoles ?? [];
  const keys = await roleIds.keysOf(held);
  const removals = [...held.entries()].reverse().flatMap(([index, id]): Operation[] => {
    if (!lost.includes(keys.get(id) ?? '')) return [];
    const path = pointer('customRoles', index);
    return [
      { op: 'test', path, value: id },
      { op: 'remove', path },
    ];
  });
  const ids = await Promise.all(gained.map(async (key) => (await roleIds.idOf(key)) ?? `<id of role ${key}>`));
  return [...removals, ...ids.map((value): Operation => ({ op: 'add', path: '/customRoles/-', value }))];
}
