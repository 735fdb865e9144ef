// An expiry is kept apart from its target, behind a route of its own for each resource and environment.
import { equal, groupBy } from '../../model/json.ts';
import { individualSet } from '../../kinds/targeting/fields.ts';
import type { Individual } from '../../kinds/targeting/types.ts';
import { VendorError } from '../errors.ts';
import type { Path } from '../http/index.ts';
import { inBatches } from '../lists.ts';
import { followUp, type WriteContext } from '../provider.ts';
import { itemsOf } from './api.ts';
import { ifPermitted } from './dialect.ts';
import { type Instruction, type Patch, semantic, type SemanticPatch } from './patch.ts';
import type { Session } from './session.ts';
import { MOST_TARGETS_PER_REQUEST, type Placed } from './targeting/individuals.ts';

interface WireExpiry {
  readonly expirationDate: number;
  readonly contextKind: string;
  readonly contextKey: string;
  readonly variationId?: string;
  readonly targetType?: string;
}

interface WireOutcome {
  readonly failedInstructions?: number;
  readonly errors?: readonly { readonly message?: string }[];
}

export interface ExpiryRoute {
  readonly path: Path;
  /** The property of an expiry that says where its context is listed. */
  readonly place: 'variationId' | 'targetType';
}

/** The individuals of one environment before and after a write. */
export interface ExpiryChange extends ExpiryRoute {
  readonly live: readonly Placed[];
  readonly target: readonly Placed[];
}

const SECOND_MS = 1000;
const MOST_TRIES = 3;
/** The name in the session's cache of any one read of expiries, which shows that the account has them. */
const ANY_EXPIRIES = 'any expiries';

const identify = ({ place, ...individual }: Placed): string => `${place}:${individualSet.identify(individual)}`;

export function hasExpiry(individuals: readonly Individual[] | undefined): boolean {
  return individuals?.some(({ until }) => until !== undefined) ?? false;
}

export async function readExpiries(session: Session, { path, place }: ExpiryRoute): Promise<Placed[]> {
  return itemsOf<WireExpiry>(await session.http.get(path), path).map((expiry) => ({
    contextKind: expiry.contextKind,
    key: expiry.contextKey,
    until: expiry.expirationDate,
    place: expiry[place] ?? '',
  }));
}

/**
 * Undefined where the account or the token lacks expiries, and during a turn-off, which needs none. They are then taken
 * to be as recorded, so that only the steps which change one are refused.
 */
export async function visibleExpiries(session: Session, route: ExpiryRoute): Promise<Placed[] | undefined> {
  const expiries = session.urgency.isUrgent ? undefined : await ifPermitted(readExpiries(session, route));
  if (expiries) await session.cache.get(ANY_EXPIRIES, () => Promise.resolve(expiries));
  return expiries;
}

/** Not every account has expiries. That is found out first, since a target written without its expiry would stay for good. */
export async function assertExpiriesExist(session: Session, change: ExpiryChange | undefined): Promise<void> {
  if (change && expiryPatches(change).length > 0)
    await session.cache.get(ANY_EXPIRIES, () => readExpiries(session, change));
}

/**
 * Gives each individual its `until`, if it has one where it is listed. LaunchDarkly may keep only whole seconds, so a
 * moment that is one of `asked` rounded reads as that one.
 */
export function withExpiries<T extends Individual>(
  individuals: readonly T[],
  placeOf: (individual: T) => string,
  expiries: readonly Placed[],
  asked: readonly Individual[],
): T[] {
  const fractional = groupBy(
    asked.filter(({ until = 0 }) => until % SECOND_MS !== 0),
    individualSet.identify,
  );
  const asAsked = (expiry: Placed): number | undefined => {
    const { until: stored = 0 } = expiry;
    const candidates = stored % SECOND_MS === 0 ? fractional.get(individualSet.identify(expiry)) : undefined;
    return candidates?.find(({ until = 0 }) => Math.abs(until - stored) < SECOND_MS)?.until ?? expiry.until;
  };
  const moments = new Map(expiries.map((expiry) => [identify(expiry), asAsked(expiry)]));
  return individuals.map((individual) => {
    const until = moments.get(identify({ ...individual, place: placeOf(individual) }));
    return until === undefined ? individual : { ...individual, until };
  });
}

/** The contexts whose expiry the change adds, moves or ends. */
function touched({ live, target }: ExpiryChange): Set<string> {
  const dated = (side: readonly Placed[]): Map<string, Placed> =>
    new Map(side.filter(({ until }) => until !== undefined).map((each) => [`${each.until}:${identify(each)}`, each]));
  const [before, after] = [dated(live), dated(target)];
  const changed = [...before, ...after].filter(([id]) => !before.has(id) || !after.has(id));
  return new Set(changed.map(([, each]) => individualSet.identify(each)));
}

function instructionsFor(change: ExpiryChange, current: readonly Placed[]): Instruction[] {
  const contexts = touched(change);
  const dated = (side: readonly Placed[]): Map<string, Placed> =>
    new Map(
      side
        .filter((each) => each.until !== undefined && contexts.has(individualSet.identify(each)))
        .map((each) => [identify(each), each]),
    );
  const [before, after] = [dated(current), dated(change.target)];
  const about = ({ contextKind, key, place }: Placed): Record<string, string> => ({
    contextKind,
    contextKey: key,
    [change.place]: place,
  });
  return [
    ...[...before].flatMap(([id, each]) => (after.has(id) ? [] : { kind: 'removeExpiringTarget', ...about(each) })),
    ...[...after].flatMap(([id, each]) => {
      const kind = before.has(id) ? 'updateExpiringTarget' : 'addExpiringTarget';
      return before.get(id)?.until === each.until ? [] : { kind, ...about(each), value: each.until };
    }),
  ];
}

/** The expiries that are sure to remain once the targets are written. Removing a target may remove its expiry. */
function surviving({ live, target }: ExpiryChange): Placed[] {
  const staying = new Set(target.map(identify));
  return live.filter((each) => staying.has(identify(each)));
}

export function expiryPatches(change: ExpiryChange): Patch[] {
  return patchesOf(change.path, instructionsFor(change, surviving(change)));
}

function patchesOf(path: Path, instructions: readonly Instruction[]): SemanticPatch[] {
  return inBatches(instructions, MOST_TARGETS_PER_REQUEST).flatMap((batch) => semantic(path, batch));
}

/** Writes the expiries, after the targets. It retries, since a target left without its expiry would stay for good. */
export async function writeExpiries(session: Session, change: ExpiryChange, context: WriteContext): Promise<void> {
  const kept = surviving(change);
  const orphans =
    change.live.filter(({ until }) => until !== undefined).length >
    kept.filter(({ until }) => until !== undefined).length;
  let instructions = instructionsFor(change, orphans ? await readExpiries(session, change) : kept);
  for (let tries = 1; instructions.length > 0; tries++) {
    try {
      for (const [index, batch] of patchesOf(change.path, instructions).entries())
        await send(session, batch, tries === 1 && index === 0 ? context : followUp(context));
      return;
    } catch (error) {
      if (!(error instanceof VendorError) || tries === MOST_TRIES) throw error;
      if (error.failure === 'stale' && error.status === undefined) throw error;
      const left = instructionsFor(change, await readExpiries(session, change));
      if (error.failure === 'refused' && (left.length === 0 || equal(left, instructions))) throw error;
      instructions = left;
    }
  }
}

async function send(session: Session, patch: SemanticPatch, context: WriteContext): Promise<void> {
  const { failedInstructions, errors } = (await session.patch<WireOutcome | undefined>(patch, context)) ?? {};
  if (!failedInstructions && !errors?.length) return;
  const reasons = session.http.redact(
    errors?.flatMap(({ message }) => message ?? []).join('; ') || 'it gave no reason',
  );
  const count = `${failedInstructions || errors?.length} of ${patch.instructions.length}`;
  throw new VendorError(`LaunchDarkly failed ${count} changes to expiries: ${reasons}.`);
}
