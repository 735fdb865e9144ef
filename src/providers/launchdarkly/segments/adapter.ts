import { own } from '../../../model/json.ts';
import { nonEmpty } from '../../../kinds/codec.ts';
import type { Segment, SegmentFields } from '../../../kinds/segment/index.ts';
import { counted, plain, say, type Sentence } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { shown } from '../../preview.ts';
import type { Adapter, Edit, Preview, WriteContext, Written } from '../../provider.ts';
import { api } from '../api.ts';
import { unitOf } from '../approvals/gate.ts';
import { deliver, type Delivery, previewDelivery } from '../delivery.ts';
import { unlessGone } from '../dialect.ts';
import { hasExpiry } from '../expiries.ts';
import type { Session } from '../session.ts';
import { encodeClause } from '../targeting/clauses.ts';
import { membersOf, metadataPatches, type SegmentChange, targetingPatches } from './patches.ts';
import { decodeSegment, dependantsOf, fetchSegment, getSegments, listSegments, liveSegment } from './read.ts';
import { isOpaque, segmentExpiries, segmentPath, type WireSegment, type WireSegments } from './wire.ts';

type SegmentEdit = Edit<Segment, WireSegments>;

/** What a standard segment can hold, by the noun for one of them. */
const LIMITS = [
  { noun: 'key', most: 15_000, advice: 'Use a rule or a big segment' },
  { noun: 'rule', most: 5000, advice: 'Split it into several segments' },
  { noun: 'rule value', most: 50_000, advice: 'Split it into several segments' },
] as const;

export function segmentAdapter(session: Session): Adapter<Segment, WireSegments> {
  return {
    list: (environments) => listSegments(session, environments),
    get: (keys, environments) => getSegments(session, keys, environments),
    preview: (edit) => preview(session, edit),
    write: (edit, context) => write(session, edit, context),
    dependants: (key, environment) => dependantsOf(session, key, environment),
  };
}

async function preview(session: Session, edit: SegmentEdit): Promise<Preview> {
  const change = changeOf(session, edit);
  if (!change) return { requests: [shown(deletion(session, edit))] };
  if (edit.action === 'create') return { requests: [shown(creation(session, change))] };
  const refusal = refusalOf(change);
  return refusal ? { requests: [], refusal } : previewDelivery(session, edit, deliveryOf(session, change));
}

async function write(
  session: Session,
  edit: SegmentEdit,
  context: WriteContext,
): Promise<Written<Segment, WireSegments>> {
  const change = changeOf(session, edit);
  if (!change) {
    await unlessGone(session.http.write(deletion(session, edit), context));
    return { status: 'applied' };
  }
  const { environment, wire } = change;
  const reread = (): Promise<WireSegment | undefined> => fetchSegment(session, wire.key, environment);
  const applied = async (
    reply: WireSegment | undefined,
    detail?: Sentence,
  ): Promise<Written<Segment, WireSegments>> => {
    const segment = reply ?? (await reread());
    const live =
      segment && (await liveSegment(session, wire.key, { ...edit.live?.native, [environment]: segment }, edit.target));
    return { status: 'applied', live, detail };
  };
  if (!own(edit.live?.native, environment))
    return applied(await session.http.write(creation(session, change), context));

  const refusal = refusalOf(change);
  if (refusal) throw new Refusal(refusal);
  const sent = await deliver<WireSegment>(session, edit, deliveryOf(session, change), context, async () => {
    const segment = await reread();
    return segment ? membersOf(decodeSegment(segment)) : [];
  });
  return sent.status === 'applied' ? applied(sent.reply, sent.detail) : sent;
}

/** Undefined for a deletion. A segment that does not exist yet is taken as it will be once created. */
function changeOf(session: Session, edit: SegmentEdit): SegmentChange | undefined {
  const { key, environment = '' } = unitOf(edit);
  const target = own(edit.target?.environments, environment);
  if (!target) return undefined;
  const wire = own(edit.live?.native, environment) ?? newSegment(key, target);
  const live = own(edit.live?.environments, environment) ?? decodeSegment(wire);
  return { path: segmentPath(session.project, key, environment), environment, wire, live, target };
}

function newSegment(
  key: string,
  { name, description, tags, unbounded, unboundedContextKind }: SegmentFields,
): WireSegment {
  const big = unbounded ? { unbounded, unboundedContextKind: unboundedContextKind ?? undefined } : undefined;
  return { key, name: name || key, description: description || undefined, tags, ...big };
}

function creation({ project }: Session, { environment, wire, target }: SegmentChange): Request {
  const body = { ...newSegment(wire.key, target), viewKeys: nonEmpty(target.views) };
  return { method: 'POST', path: api`/segments/${project}/${environment}`, body };
}

function deletion({ project }: Session, edit: SegmentEdit): Request {
  const { key, environment = '' } = unitOf(edit);
  return { method: 'DELETE', path: segmentPath(project, key, environment) };
}

function deliveryOf({ project }: Session, change: SegmentChange): Delivery {
  const patches = [...metadataPatches(change), ...(isOpaque(change.wire) ? [] : targetingPatches(change))];
  const [live, target] = [membersOf(change.live), membersOf(change.target, change.live)];
  if (!hasExpiry(live) && !hasExpiry(target)) return { patches };
  return { patches, expiries: { ...segmentExpiries(project, change.wire.key, change.environment), live, target } };
}

function refusalOf({ wire, live, target }: SegmentChange): Sentence | undefined {
  const members = membersOf(target, live).length;
  if (isOpaque(wire) && members + (target.rules?.length ?? 0) > 0) {
    const where = wire._external ? say`is synced from ${wire._external}` : say`is a big segment`;
    return say`It ${where}, so its members and rules cannot be set from a file. Remove them from the file.`;
  }
  const [had, has] = [sizesOf(live), sizesOf(target, live)];
  const broken = LIMITS.find(({ noun, most }) => has[noun] > Math.max(most, had[noun]));
  if (!broken) return undefined;
  const { noun, most, advice } = broken;
  return plain(`It would list ${counted(has[noun], noun)}, and LaunchDarkly allows ${counted(most, noun)}. ${advice}.`);
}

function sizesOf(
  fields: SegmentFields,
  otherwise: SegmentFields = {},
): Record<(typeof LIMITS)[number]['noun'], number> {
  const rules = fields.rules ?? otherwise.rules ?? [];
  const values = rules.flatMap(({ when }) => when).flatMap((clause) => encodeClause(clause).values);
  return { key: membersOf(fields, otherwise).length, rule: rules.length, 'rule value': values.length };
}
