import { roleKind } from '../../../kinds/role.ts';
import { say } from '../../../model/sentence.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { api } from '../api.ts';
import { collection } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import { jsonPatch } from '../patch.ts';
import { RoleIds } from '../people/role-ids.ts';
import type { WireRole } from '../people/wire.ts';
import { decodeStatements } from '../statements.ts';
import type { KindSupport } from './support.ts';

export const role: KindSupport = {
  kind: roleKind,
  hasStrictKeys: true,
  adapter(session) {
    const adapter = restAdapter(roleKind, {
      ...collection<WireRole>(session, api`/roles`),
      // A role from before `basePermissions` existed starts from reader.
      decode: ({ basePermissions, policy }) => ({
        basePermissions: basePermissions ?? 'reader',
        policy: decodeStatements(policy),
      }),
      // LaunchDarkly has changed its default for `basePermissions` before, so it is always sent.
      create: ({ key }, given) => ({ key, name: key, policy: [], basePermissions: 'no_access', ...given }),
      update: jsonPatch,
      refusal: ({ live }) =>
        live?.native._presetBundleVersion == null
          ? undefined
          : say`It is one of LaunchDarkly's preset roles. Copy it to a role with a key of your own, and list this one under unmanaged.`,
      onSeen: (native) => session.shared(RoleIds).remember(native),
    });
    return needingEnterprise('custom roles', adapter);
  },
};
