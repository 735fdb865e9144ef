import { parseAddress } from '../../../model/address.ts';
import { equal, unique } from '../../../model/json.ts';
import type { Role, Statement } from '../../../kinds/role.ts';
import type { Live } from '../../../model/resource.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import type { Request } from '../../http/index.ts';
import type { Adapter, Edit } from '../../provider.ts';
import { api } from '../api.ts';
import { assign, pointer } from '../patch.ts';
import type { Session } from '../session.ts';
import { assertAllowed, needingEnterprise, pickOrFind, readBack, reviewOf, send, sendDeletion } from './common.ts';
import type { RoleIds } from './role-ids.ts';
import type { WireRole } from './wire.ts';

type RoleEdit = Edit<Role, WireRole>;

const EDITABLE = ['name', 'description', 'basePermissions', 'policy'] as const;
const LISTS = ['actions', 'notActions', 'resources', 'notResources'] as const;

export function roleAdapter(session: Session, roles: RoleIds): Adapter<Role, WireRole> {
  return needingEnterprise('custom roles', {
    list: async () => (await roles.list()).map(liveRole),
    async get(keys) {
      const found = await pickOrFind(
        keys,
        () => roles.list(),
        (key) => roles.find(key),
      );
      return found.map(liveRole);
    },
    preview: (edit) => Promise.resolve(reviewOf(refusalOf(edit), requestsOf(edit))),
    async write(edit, context) {
      assertAllowed(refusalOf(edit));
      const [request] = requestsOf(edit, context.comment);
      if (!request) return { status: 'applied', live: edit.live };
      if (!edit.target) {
        await sendDeletion(session, request, context);
        return { status: 'applied' };
      }
      const reply = await send<WireRole>(session, request, context);
      const role = reply?.key === edit.target.key ? reply : await readBack(roles.find(edit.target.key));
      if (role) roles.remember(role);
      return { status: 'applied', live: role && liveRole(role) };
    },
  });
}

function liveRole(native: WireRole): Live<Role, WireRole> {
  const fields = {
    name: native.name,
    description: native.description ?? '',
    // Roles from before this field start from reader.
    basePermissions: native.basePermissions ?? 'reader',
    resourceCategory: native.resourceCategory ?? 'any',
    policy: (native.policy ?? []).map(decodeStatement),
  };
  return { kind: 'role', key: native.key, fields, environments: {}, revision: {}, environmentRevisions: {}, native };
}

function decodeStatement(wire: Statement): Statement {
  const lists = LISTS.flatMap((list) => (wire[list]?.length ? [[list, unique(wire[list])] as const] : []));
  return { effect: wire.effect, ...Object.fromEntries(lists) };
}

function refusalOf({ live }: RoleEdit): Sentence | undefined {
  if (live?.native._presetBundleVersion == null) return undefined;
  return say`It is one of LaunchDarkly's preset roles. Copy it to a role with a key of your own, and list this one under unmanaged.`;
}

function requestsOf({ address, live, target }: RoleEdit, comment?: string): Request[] {
  const { key } = parseAddress(address);
  const path = api`/roles/${key}`;
  if (!target) return [{ method: 'DELETE', path }];
  if (!live) {
    // LaunchDarkly has changed its default for `basePermissions` before, so it is always sent.
    const { name = key, description, policy = [], basePermissions = 'no_access', resourceCategory } = target.fields;
    const body = { key, name, description: description || undefined, policy, basePermissions, resourceCategory };
    return [{ method: 'POST', path: api`/roles`, body }];
  }
  const patch = EDITABLE.filter((field) => !equal(live.fields[field], target.fields[field])).flatMap((field) =>
    assign(pointer(field), live.native[field], target.fields[field]),
  );
  return patch.length === 0 ? [] : [{ method: 'PATCH', path, body: { comment, patch } }];
}
