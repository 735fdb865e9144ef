// Views, metrics and metric groups always have a maintainer. LaunchDarkly gives a new metric the token's member, and
// flagplan does the same for the other two.
import type { Maintainer } from '../../kinds/maintainer.ts';
import type { JsonObject } from '../../model/json.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import type { Edit } from '../provider.ts';
import { maintainerBody, missingMaintainer } from './ai/maintainer.ts';
import type { Session } from './session.ts';

/** The part of a creation's body that names the maintainer. */
export async function firstMaintainer(session: Session, declared: Maintainer | null | undefined): Promise<JsonObject> {
  return declared ? maintainerBody(session, declared) : { maintainerId: (await session.caller()).memberId };
}

/** Refuses, in a preview, a maintainer that the kind cannot have. */
export async function unfitMaintainer(
  session: Session,
  edit: Edit,
  { takesTeams = false } = {},
): Promise<Sentence | undefined> {
  const maintainer = edit.changes.find(({ field }) => field === 'maintainer')?.after as Maintainer | null | undefined;
  if (maintainer === null) return say`It must have a maintainer. Name one, or leave maintainer out.`;
  if (maintainer && 'team' in maintainer && !takesTeams) {
    return say`Only a member can maintain it. Give an e-mail address as maintainer.`;
  }
  return missingMaintainer(session, edit);
}

/** Refuses a creation that names no maintainer, if the token belongs to nobody who could be it. */
export async function noFirstMaintainer(session: Session, { live, target }: Edit): Promise<Sentence | undefined> {
  if (live || !target || target.fields.maintainer || (await session.caller()).memberId) return undefined;
  return say`It needs a maintainer, and a service token belongs to nobody. Add maintainer to the file.`;
}
