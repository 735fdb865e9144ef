import type { JsonObject } from '../../../model/json.ts';
import type { Maintainer } from '../../../kinds/maintainer.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import type { Edit } from '../../provider.ts';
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

/** Refuses, in a preview, a new maintainer who does not exist. */
export async function missingMaintainer(session: Session, { changes }: Edit): Promise<Sentence | undefined> {
  const maintainer = changes.find(({ field }) => field === 'maintainer')?.after as Maintainer | null | undefined;
  if (!maintainer || (await session.hasMaintainer(maintainer, 'preview'))) return undefined;
  const key = 'team' in maintainer ? maintainer.team : maintainer.member;
  return say`LaunchDarkly has no member or team ${key} to maintain it. Name another maintainer.`;
}
