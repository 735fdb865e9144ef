import { equal } from '../../../model/json.ts';
import type { Flag } from '../../../kinds/flag/index.ts';
import { labelOf, refOf } from '../../../kinds/flag/variations.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import { unlessItFails } from '../../errors.ts';
import type { Edit, Purpose } from '../../provider.ts';
import { ConfigReader } from '../ai/read.ts';
import type { Session } from '../session.ts';
import { mayBeServed, mayBeServedByVendor } from '../targeting/uses.ts';
import type { Catalogue } from './catalogue.ts';
import { variationEdits } from './settings.ts';
import { isInternal, isMigration, variationsOf, type WireFlag } from './wire.ts';

export type FlagEdit = Edit<Flag, WireFlag> & { readonly target: Flag };

/** Why LaunchDarkly would reject an edit, or would do more than it says. */
export async function refusalOf(
  session: Session,
  catalogue: Catalogue,
  edit: FlagEdit,
  purpose: Purpose,
): Promise<Sentence | undefined> {
  const { live, target, changes } = edit;
  const touches = (name: string): boolean => changes.some(({ field }) => field === name);
  const holder = live ? undefined : catalogue.known(target.key);
  if ((holder && isInternal(holder)) || (await isKeyOfAiConfig(session, catalogue, edit))) {
    return say`LaunchDarkly uses this key for something else, such as an AI config or a holdout. Use another key.`;
  }
  const namesake = edit.action === 'create' ? catalogue.namesakeOf(target.key) : undefined;
  if (namesake !== undefined) {
    return say`Its key differs only in case from that of flag ${namesake}, and LaunchDarkly may take them for one. Use another key.`;
  }
  // No source says whether an archived flag takes edits. Restoring it for one would serve it for a moment.
  if (live?.fields.archived && target.fields.archived) {
    return say`It is archived, and may take no edits at LaunchDarkly. Restore it with archived: false, or undo the edit.`;
  }
  if (touches('checkRatio') && !(live ? isMigration(live.native) : target.fields.migration)) {
    return say`Only a migration flag has a check ratio. Remove it from the file.`;
  }
  return (
    (touches('maintainer') ? await unknownMaintainer(session, edit, purpose) : undefined) ??
    (touches('variations') ? await variationInUse(session, catalogue, edit, purpose) : undefined)
  );
}

/** A list of flags may leave out those that back AI configs, so a key that was not asked for by itself may be taken. */
async function isKeyOfAiConfig(session: Session, catalogue: Catalogue, { action, target }: FlagEdit): Promise<boolean> {
  if (action !== 'create' || catalogue.hasAnswerFor(target.key)) return false;
  const configs = await session.cache.get('AI config outlines', () =>
    unlessItFails(session.shared(ConfigReader).outlines()),
  );
  return configs?.some(({ key }) => key === target.key) ?? false;
}

async function unknownMaintainer(
  session: Session,
  { live, target }: FlagEdit,
  purpose: Purpose,
): Promise<Sentence | undefined> {
  const { maintainer } = target.fields;
  if (!maintainer || equal(maintainer, live?.fields.maintainer)) return undefined;
  if (await session.hasMaintainer(maintainer, purpose)) return undefined;
  return 'team' in maintainer
    ? say`LaunchDarkly has no team ${maintainer.team} to maintain it. Create the team, or name another maintainer.`
    : say`${maintainer.member} is not a member of the LaunchDarkly account. Invite them, or name another maintainer.`;
}

/** Refuses to remove a variation that any environment serves: LaunchDarkly may delete those rules and targets. */
async function variationInUse(
  session: Session,
  catalogue: Catalogue,
  { live, target, changes }: FlagEdit,
  purpose: Purpose,
): Promise<Sentence | undefined> {
  if (!live) return undefined;
  const removed = variationEdits({ live: live.fields, target: target.fields, changes }).pairs.flatMap(
    ([before, after]) => (after ? [] : before),
  );
  if (removed.length === 0) return undefined;
  const flag = await catalogue.including(
    live.native,
    (await session.environments()).map(({ key }) => key),
  );
  // Until the write, earlier steps may still point the managed environments elsewhere.
  const mayChange = (environment: string): boolean =>
    purpose === 'preview' && session.connection.environments.includes(environment);

  for (const variation of removed) {
    const index = variationsOf(flag, 'preview').indexOf(refOf(variation));
    const users = Object.entries(flag.environments ?? {}).flatMap(([environment, wire]) =>
      (mayChange(environment) ? mayBeServedByVendor(wire, index) : mayBeServed(wire, index)) ? environment : [],
    );
    if (users.length > 0) {
      return say`Variation ${labelOf(variation)} is still served in ${listed(users)}, where removing it would change targeting. Stop serving it there first.`;
    }
  }
  return undefined;
}
