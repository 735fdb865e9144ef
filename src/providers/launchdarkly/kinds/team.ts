import { attributeList } from '../../../kinds/access.ts';
import { teamKind } from '../../../kinds/team.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { api, revision } from '../api.ts';
import { collection } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import { teamRefusal } from '../people/refusals.ts';
import { EXPANDED, readTeamLists } from '../people/team-reads.ts';
import { teamCreation, teamRemoval, teamUpdate } from '../people/team-requests.ts';
import type { WireTeam } from '../people/wire.ts';
import type { KindSupport } from './support.ts';

export const team: KindSupport = {
  kind: teamKind,
  hasStrictKeys: true,
  check: ({ fields }) =>
    fields.role === undefined
      ? []
      : [
          {
            field: 'role',
            message: 'Only a GrowthBook team has a `role`.',
            hint: 'List its roles under `customRoles`.',
          },
        ],
  adapter(session) {
    const adapter = restAdapter(teamKind, {
      ...collection<WireTeam>(session, api`/teams`, { query: EXPANDED }),
      lacks: ['role'],
      decode: ({ roleAttributes, _idpSynced }) => ({
        roleAttributes: attributeList(roleAttributes ?? {}),
        synced: _idpSynced ?? false,
      }),
      readMore: (teams) => readTeamLists(session, teams),
      metadata: (wire) => ({ revision: revision(wire._version, wire._lastModified), createdAt: wire._creationDate }),
      create: (target) => teamCreation(session, target),
      update: (update) => teamUpdate(session, update),
      remove: (removal) => teamRemoval(session, removal),
      // A reply without `members` was not expanded.
      afterWrite: (reply, { target }) => (reply?.members && reply.key === target?.key ? reply : undefined),
      refusal: (edit) => teamRefusal(session, edit),
    });
    return needingEnterprise('teams', adapter);
  },
};
