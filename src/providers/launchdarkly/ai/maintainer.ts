import type { Identity } from '../../../model/address.ts';
import type { JsonObject } from '../../../model/json.ts';
import type { Maintainer } from '../../../kinds/maintainer.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import type { Edit } from '../../provider.ts';
import { ifPermitted } from '../dialect.ts';
import type { Session } from '../session.ts';
import type { WireMaintainer } from './wire.ts';

export function decodeMaintainer(wire: WireMaintainer | undefined): Maintainer | null {
  if (wire?.email) return { member: wire.email.toLowerCase() };
  return wire?.key ? { team: wire.key } : null;
}

export async function maintainerBody(session: Session, maintainer: Maintainer | null): Promise<JsonObject> {
  if (!maintainer) return { maintainerId: '', maintainerTeamKey: '' };
  if ('team' in maintainer) return { maintainerTeamKey: maintainer.team };
  return { maintainerId: (await session.directory.idOf(maintainer.member)) ?? `<id of member ${maintainer.member}>` };
}

/** Refuses a new maintainer who does not exist. One that has a file passes, since this apply may create them. */
export async function missingMaintainer(session: Session, { changes }: Edit): Promise<Sentence | undefined> {
  const maintainer = changes.find(({ field }) => field === 'maintainer')?.after as Maintainer | null | undefined;
  if (!maintainer) return undefined;
  const { kind, key }: Identity =
    'team' in maintainer ? { kind: 'team', key: maintainer.team } : { kind: 'member', key: maintainer.member };
  if ((await session.hintsOf({ kind, key })).length > 0) return undefined;
  const { directory } = session;
  const exists = kind === 'team' ? (await ifPermitted(directory.hasTeam(key))) !== false : await directory.idOf(key);
  return exists ? undefined : say`LaunchDarkly has no member or team ${key} to maintain it. Name another maintainer.`;
}
