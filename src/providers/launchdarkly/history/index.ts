// One unit's history, from the audit log and from the approval requests that reviewers have applied.
import { type Address, addressOf, parseAddress } from '../../../model/address.ts';
import { specsOf } from '../../../model/kind.ts';
import { fieldsOf, type LoggedEdit, revisionOf, type Unit } from '../../../model/resource.ts';
import { unlessItFails } from '../../errors.ts';
import { type OurRequest, ourAppliedRequests } from '../approvals/requests.ts';
import { supportOf } from '../kinds/index.ts';
import type { KindSupport } from '../kinds/support.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import { withVariationValues } from './ai-variations.ts';
import {
  actionsOf,
  actorOf,
  hasLifecycleAction,
  isOwnDeletion,
  readDetail,
  readEntries,
  SAME_WRITE_MS,
  type WireEntry,
} from './audit-log.ts';
import { readDeletions } from './deletions.ts';
import { decodeEntry, isPaperwork } from './entries.ts';

/** An edit, with the entry that it was decoded from. */
interface Decoded {
  readonly entry: WireEntry;
  readonly edit: LoggedEdit;
}

/** A detail costs a request. Older entries than these are judged by their actions alone. */
const MOST_DETAILS = 40;

export async function readHistory(
  session: Session,
  address: Address,
  since: number,
  exact: boolean,
): Promise<LoggedEdit[] | undefined> {
  const { kind, key, environment } = parseAddress(address);
  const support = supportOf(kind);
  if (!support) return undefined;
  if (support.boundSpecifier) return historyOfBound(session, support, key, since);
  const id = support.auditId ? await support.auditId(session, key) : key;
  if (id === undefined) return historyOfAbsent(session, address, since);
  const decoded = await readDecoded(session, support, address, id, since);
  if (!decoded) return undefined;

  const unmarked = decoded.filter(({ edit }) => !edit.isOwn && touchesUnit(edit));
  const requests = unmarked.length === 0 ? [] : ((await unlessItFails(ourAppliedRequests(session, address))) ?? []);
  // The newest entry's detail has the version, which shows whether the log has caught up with live.
  const needsDetail = ({ entry, edit }: Decoded, index: number): boolean =>
    (exact && (index === 0 || maySpeakForItsOutcome(entry))) ||
    (touchesUnit(edit) && (exact || edit.unsigned === true || requests.some((request) => mayApply(entry, request))));
  const wanted = new Set(decoded.filter(needsDetail).slice(0, MOST_DETAILS));
  const detailed = await Promise.all(
    decoded.map(async (each) => (wanted.has(each) ? withDetail(session, support, each, environment) : each)),
  );

  const applications = new Set(requests.map((request) => applicationOf(request, detailed)));
  const edits = detailed.map((each) => (applications.has(each) ? { ...each.edit, isOwn: true } : each.edit));
  const hasVariations = exact && kind === 'ai-config' && environment === undefined;
  return (hasVariations && (await unlessItFails(withVariationValues(session, key, edits)))) || edits;
}

/** The log knows a member by an id, which nobody can look up once they are removed. Only the removal can be found. */
async function historyOfAbsent(session: Session, address: Address, since: number): Promise<LoggedEdit[] | undefined> {
  const deletion = (await readDeletions(session, [address], since)).get(address);
  return deletion && [{ ...deletion, summary: `deleted the ${parseAddress(address).kind}`, toggled: false }];
}

async function historyOfBound(
  session: Session,
  { kind, boundSpecifier, ownActions = /./, unsigned }: KindSupport,
  key: string,
  since: number,
): Promise<LoggedEdit[] | undefined> {
  const spec = await boundSpecifier?.(session, key);
  const log = spec === undefined ? undefined : await readEntries(session, spec, since);
  if (!log?.isComplete) return undefined;
  const ownToken = (await unlessItFails(session.caller()))?.tokenId;
  return log.entries.flatMap((entry): LoggedEdit[] => {
    const actions = actionsOf(entry).filter((action) => ownActions.test(action));
    if (actions.length === 0) return [];
    const [created, deleted] = (['create', 'delete'] as const).map((verb) =>
      actions.some((each) => each.startsWith(verb)),
    );
    const settings = actions.map((action) => action.replace(/^update/, '').toLowerCase()).join(', ');
    const summary = created ? `created the ${kind.noun}` : deleted ? `deleted the ${kind.noun}` : `changed ${settings}`;
    // These routes take no comment, so a write of flagplan's is known by its token.
    const isOwn = ownToken !== undefined && entry.token?._id === ownToken;
    return [{ at: entry.date, actor: actorOf(entry), summary, toggled: false, created, deleted, unsigned, isOwn }];
  });
}

/** Newest first. `id` is the log's name for the resource. Undefined if there are too many entries. */
async function readDecoded(
  session: Session,
  { kind, unsigned }: KindSupport,
  address: Address,
  id: string,
  since: number,
): Promise<Decoded[] | undefined> {
  const { key, environment } = parseAddress(address);
  const spec = specifierOf(session, addressOf({ kind: kind.name, key: id }, environment));
  const { entries, isComplete } = await readEntries(session, spec, since);
  if (!isComplete) return undefined;

  const type = session.resourceType(kind.name);
  const isRecorded = (await session.recordOf({ kind: kind.name, key })) !== undefined;
  const changes = entries.filter((entry) => !isPaperwork(entry));
  return Promise.all(
    changes.map(async (entry, index): Promise<Decoded> => {
      const decoded = decodeEntry(entry, changes.slice(index + 1), specsOf(kind, environment));
      const edit = { ...decoded, summary: session.http.redact(decoded.summary), unsigned };
      if (hasLifecycleAction(entry, 'delete', type)) {
        return { entry, edit: { ...edit, deleted: true, isOwn: await isOwnDeletion(session, kind.name, entry) } };
      }
      if (!hasLifecycleAction(entry, 'create', type)) return { entry, edit };
      // A creation takes no comment. One by a token is taken for ours if it is older than the ledger's record.
      const isFirst = index === changes.length - 1;
      return { entry, edit: { ...edit, created: true, isOwn: isRecorded && isFirst && edit.isByKey } };
    }),
  );
}

/** A schedule that fires may be logged with the action that arranges one. Only the entry's detail then shows an edit. */
function maySpeakForItsOutcome(entry: WireEntry): boolean {
  return actionsOf(entry).includes('updateScheduledChanges');
}

function touchesUnit({ fields, created }: LoggedEdit): boolean {
  return fields?.length !== 0 && !created;
}

async function withDetail(
  session: Session,
  { decodeLogged }: KindSupport,
  { entry, edit }: Decoded,
  unit: Unit,
): Promise<Decoded> {
  if (!decodeLogged) return { entry, edit };
  const versions = await readDetail(session, entry);
  const decoding = Promise.all(versions.map(async (each) => each && decodeLogged(session, each, unit)));
  // The spec gives these versions no schema, so one that cannot be decoded counts as not shown.
  const [before, after] = await decoding.catch(() => []);
  const { version, modifiedAt } = revisionOf(after, unit);
  // A flag-wide edit of a variation's value changes how the rules read, although it does not edit them.
  const isOutcome = maySpeakForItsOutcome(entry) && version !== revisionOf(before, unit).version;
  if (!before || !after || !(touchesUnit(edit) || isOutcome)) return { entry, edit: { ...edit, version } };
  const isMade = modifiedAt !== undefined && modifiedAt !== revisionOf(before, unit).modifiedAt;
  const toggled = edit.toggled || fieldsOf(before, unit)?.enabled !== fieldsOf(after, unit)?.enabled;
  const fields = isOutcome ? undefined : edit.fields;
  return {
    entry,
    edit: { ...edit, version, toggled, fields, at: isMade ? modifiedAt : edit.at, sides: { before, after } },
  };
}

/** When a request's instructions were carried out. A reviewer may have given it a later date. */
function carriedOutAt({ appliedDate = 0, executionDate = 0 }: OurRequest): number {
  return Math.max(appliedDate, executionDate);
}

function mayApply({ date, member }: WireEntry, request: OurRequest): boolean {
  const applier = request.appliedByMemberId;
  const isSomeoneElse = member?._id !== undefined && applier !== undefined && member._id !== applier;
  return !isSomeoneElse && Math.abs(date - carriedOutAt(request)) <= SAME_WRITE_MS;
}

/**
 * The entry that applying a request left. It bears the reviewer's name and comment, and nothing links it to the
 * request, so it is the one by the same person that is nearest in time.
 */
function applicationOf(request: OurRequest, decoded: readonly Decoded[]): Decoded | undefined {
  const distance = ({ edit }: Decoded): number => Math.abs(edit.at - carriedOutAt(request));
  const candidates = decoded.filter(({ entry, edit }) => touchesUnit(edit) && mayApply(entry, request));
  return candidates.toSorted((a, b) => distance(a) - distance(b))[0];
}
