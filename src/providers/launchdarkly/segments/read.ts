import { type Address, addressOf } from '../../../model/address.ts';
import { groupBy, mapValues, own } from '../../../model/json.ts';
import type { Segment, SegmentFields, SegmentRule } from '../../../kinds/segment/index.ts';
import { type Live, withFields } from '../../../model/resource.ts';
import { segmentReferences } from '../../../kinds/targeting/refs.ts';
import { DEFAULT_CONTEXT_KIND, type Individual } from '../../../kinds/targeting/types.ts';
import { api, revision, unexpectedReply } from '../api.ts';
import { hasExpiry, visibleExpiries, withExpiries } from '../expiries.ts';
import type { Session } from '../session.ts';
import { decodeBucketing, decodeMatcher, distinct } from '../targeting/decode.ts';
import { membersOf } from './patches.ts';
import {
  isOpaque,
  segmentExpiries,
  segmentPath,
  SIDES,
  type WireSegment,
  type WireSegmentRule,
  type WireSegments,
} from './wire.ts';

export type LiveSegment = Live<Segment, WireSegments>;

type Found = readonly [environment: string, segment: WireSegment];

export function decodeSegment(wire: WireSegment): SegmentFields {
  const members = (side: (typeof SIDES)[number]): Individual[] => {
    const lists = [{ contextKind: DEFAULT_CONTEXT_KIND, values: wire[side] }, ...(wire[`${side}Contexts`] ?? [])];
    return distinct(
      lists.flatMap(({ contextKind, values }) =>
        (values ?? []).map((key) => ({ contextKind: contextKind || DEFAULT_CONTEXT_KIND, key })),
      ),
    );
  };
  return {
    name: wire.name,
    description: wire.description ?? '',
    tags: wire.tags ?? [],
    unbounded: wire.unbounded ?? false,
    unboundedContextKind: wire.unbounded ? wire.unboundedContextKind || DEFAULT_CONTEXT_KIND : null,
    included: isOpaque(wire) ? [] : members('included'),
    excluded: isOpaque(wire) ? [] : members('excluded'),
    rules: isOpaque(wire) ? [] : (wire.rules ?? []).map(decodeRule),
  };
}

/** A context kind comes back even without a weight, and then means nothing. */
function decodeRule(rule: WireSegmentRule): SegmentRule {
  const { weight, bucketBy, rolloutContextKind } = rule;
  return {
    ...decodeMatcher(rule),
    ...(weight != null && { weight, ...decodeBucketing(bucketBy, rolloutContextKind) }),
  };
}

/** One segment from its replies. `written` is a hint that comes before the files'. */
export async function liveSegment(
  session: Session,
  key: string,
  native: WireSegments,
  written?: Segment,
): Promise<LiveSegment> {
  const created = Object.values(native).flatMap(({ creationDate }) => creationDate ?? []);
  let live: LiveSegment = {
    kind: 'segment',
    key,
    fields: {},
    environments: mapValues(native, decodeSegment),
    revision: {},
    environmentRevisions: mapValues(native, ({ version, lastModifiedDate }) => revision(version, lastModifiedDate)),
    createdAt: created.length > 0 ? Math.min(...created) : undefined,
    native,
  };
  const hints = [written, ...(await session.hintsOf<Segment>(live))];
  for (const [environment, fields] of Object.entries(live.environments)) {
    const dated = hints.some((hint) => SIDES.some((side) => hasExpiry(own(hint?.environments, environment)?.[side])));
    if (!dated || !SIDES.some((side) => fields[side]?.length)) continue;
    const expiries =
      (await visibleExpiries(session, segmentExpiries(session.project, key, environment))) ??
      membersOf(own((await session.recordOf<Segment>(live))?.environments, environment) ?? {});
    const asked = hints.flatMap((hint) => membersOf(own(hint?.environments, environment) ?? {}));
    const [included, excluded] = SIDES.map((side) => withExpiries(fields[side] ?? [], () => side, expiries, asked));
    live = withFields(live, environment, { ...fields, included, excluded });
  }
  return live;
}

function joinEnvironments(session: Session, found: readonly Found[]): Promise<LiveSegment[]> {
  const byKey = groupBy(found, ([, { key }]) => key);
  return Promise.all([...byKey].map(([key, parts]) => liveSegment(session, key, Object.fromEntries(parts))));
}

async function listIn(session: Session, environment: string): Promise<WireSegment[]> {
  const segments = await session.list<WireSegment>(api`/segments/${session.project}/${environment}`, {
    size: 50,
    query: { sort: 'creationDate' },
    keyOf: ({ key }) => key,
  });
  return segments.filter(({ deleted }) => !deleted);
}

export async function fetchSegment(
  session: Session,
  key: string,
  environment: string,
): Promise<WireSegment | undefined> {
  const path = segmentPath(session.project, key, environment);
  const segment = await session.http.find<WireSegment | null>(path);
  if (segment !== undefined && typeof segment?.key !== 'string') throw unexpectedReply(path);
  return segment && !segment.deleted ? segment : undefined;
}

export async function listSegments(session: Session, environments: readonly string[]): Promise<LiveSegment[]> {
  const lists = environments.map(async (environment) => {
    const found = (await listIn(session, environment)).map(async (listed): Promise<Found[]> => {
      const isWhole = await looksWhole(session, listed, environment);
      const segment = isWhole ? listed : await fetchSegment(session, listed.key, environment);
      return segment ? [[environment, segment]] : [];
    });
    return (await Promise.all(found)).flat();
  });
  return joinEnvironments(session, (await Promise.all(lists)).flat());
}

/** A list is not promised to carry whole rules and targets. One that lacks them, or has fewer than recorded, may not. */
async function looksWhole(session: Session, wire: WireSegment, environment: string): Promise<boolean> {
  if (isOpaque(wire)) return true;
  if (!wire.rules || !(wire.included ?? wire.excluded ?? wire.includedContexts ?? wire.excludedContexts)) return false;
  const record = own((await session.recordOf<Segment>({ kind: 'segment', key: wire.key }))?.environments, environment);
  return (
    !record ||
    (wire.rules.length >= (record.rules?.length ?? 0) &&
      membersOf(decodeSegment(wire)).length >= membersOf(record).length)
  );
}

export async function getSegments(
  session: Session,
  keys: readonly string[],
  environments: readonly string[],
): Promise<LiveSegment[]> {
  const reads = keys.flatMap((key) =>
    environments.map(async (environment): Promise<Found[]> => {
      const segment = await fetchSegment(session, key, environment);
      return segment ? [[environment, segment]] : [];
    }),
  );
  return joinEnvironments(session, (await Promise.all(reads)).flat());
}

/** A segment's reply names the flags that use it, but not the other segments. */
export async function dependantsOf(session: Session, key: string, environment: string): Promise<Address[] | undefined> {
  const flags = (await fetchSegment(session, key, environment))?._flags;
  if (!flags) return undefined;
  const address = addressOf({ kind: 'segment', key }, environment);
  const segments = (await listIn(session, environment)).filter(({ rules }) =>
    segmentReferences(rules?.map(decodeMatcher), environment).some(({ to }) => to === address),
  );
  return [
    ...flags.map((flag) => addressOf({ kind: 'flag', key: flag.key }, environment)),
    ...segments.map((segment) => addressOf({ kind: 'segment', key: segment.key }, environment)),
  ];
}
