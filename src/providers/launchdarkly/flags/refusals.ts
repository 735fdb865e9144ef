import { equal, own } from '../../../model/json.ts';
import type { Flag } from '../../../kinds/flag/index.ts';
import { labelOf, refOf } from '../../../kinds/flag/variations.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import type { Edit, Purpose } from '../../provider.ts';
import type { Session } from '../session.ts';
import type { WireServe } from '../targeting/wire.ts';
import type { Catalogue } from './catalogue.ts';
import { variationEdits } from './settings.ts';
import { isInternal, isMigration, variationsOf, type WireFlag, type WireFlagEnvironment } from './wire.ts';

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
  if (holder && isInternal(holder)) {
    return say`LaunchDarkly uses this key for something else, such as an AI config or a holdout. Use another key.`;
  }
  if (touches('checkRatio') && !(live ? isMigration(live.native) : target.fields.migration)) {
    return say`Only a migration flag has a check ratio. Remove it from the file.`;
  }
  return (
    (touches('maintainer') ? await unknownMaintainer(session, edit, purpose) : undefined) ??
    (touches('variations') ? await variationInUse(session, catalogue, edit, purpose) : undefined)
  );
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
  const complete = (await session.environments()).every(({ key }) => own(live.native.environments, key));
  const flag = (complete ? undefined : await catalogue.fetch(live.key)) ?? live.native;
  // Until the write, earlier steps may still point the managed environments elsewhere.
  const mayChange = (environment: string): boolean =>
    purpose === 'preview' && session.connection.environments.includes(environment);

  for (const variation of removed) {
    const index = variationsOf(flag, 'preview').indexOf(refOf(variation));
    const users = Object.entries(flag.environments ?? {}).flatMap(([environment, wire]) =>
      (mayChange(environment) ? isRunByVendor(wire, index) : isServed(wire, index)) ? environment : [],
    );
    if (users.length > 0) {
      return say`Variation ${labelOf(variation)} is still served in ${listed(users)}, where removing it would change targeting. Stop serving it there first.`;
    }
  }
  return undefined;
}

function servesOf({ rules, fallthrough }: WireFlagEnvironment): WireServe[] {
  return [...(rules ?? []), fallthrough ?? {}];
}

function isRunByVendor(wire: WireFlagEnvironment, index: number): boolean {
  return servesOf(wire).some(
    ({ rollout }) => rollout?.experimentAllocation && rollout.variations.some(({ variation }) => variation === index),
  );
}

function isServed(wire: WireFlagEnvironment, index: number): boolean {
  const shares = servesOf(wire).flatMap(({ rollout }) => rollout?.variations.filter(({ weight }) => weight > 0) ?? []);
  const targets = [...(wire.targets ?? []), ...(wire.contextTargets ?? [])].filter(({ values }) => values.length > 0);
  const served = [...servesOf(wire), ...shares, ...targets].some(({ variation }) => variation === index);
  return served || wire.offVariation === index || isRunByVendor(wire, index);
}
