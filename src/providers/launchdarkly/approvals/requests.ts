import { type Address, addressOf, parseAddress } from '../../../model/address.ts';
import { unitsOf } from '../../../model/resource.ts';
import { isMarked, markStart } from '../../../model/audit-mark.ts';
import type { Withdrawal } from '../../../model/step.ts';
import { hasStatus } from '../../errors.ts';
import { path, targetOf } from '../../http/index.ts';
import type { PendingQuery } from '../../provider.ts';
import { api } from '../api.ts';
import { ifPermitted } from '../dialect.ts';
import type { Instruction } from '../patch.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import { requestableChanges, reviewingEnvironments } from './gate.ts';
import { type Mark, parseMark, sameSlot, slotOf } from './mark.ts';

export interface WireRequest {
  readonly _id: string;
  readonly description?: string;
  readonly resourceId?: string;
  readonly instructions?: readonly Instruction[];
  readonly status: 'pending' | 'scheduled' | 'completed' | 'failed';
  readonly reviewStatus: 'pending' | 'approved' | 'declined';
  readonly appliedDate?: number;
  readonly appliedByMemberId?: string;
  readonly executionDate?: number;
  readonly allReviews?: readonly { readonly kind: string; readonly comment?: string }[];
}

export interface OurRequest extends WireRequest {
  readonly mark: Mark;
}

const OPEN_REQUESTS = 'approval requests';
const REQUESTED_KINDS = ['flag', 'segment', 'ai-config'];

/** Everyone's requests in the project that are waiting or were declined. A plan reads them once, and a write afresh. */
export function openRequests(session: Session, { afresh = false } = {}): Promise<WireRequest[]> {
  if (afresh) session.cache.forget(OPEN_REQUESTS);
  return session.cache.get(OPEN_REQUESTS, async () => {
    const requests = await session.list<WireRequest>(api`/approval-requests`, {
      size: 200,
      query: { filter: `projectKey equals ${session.project},status anyOf ["pending","scheduled","failed"]` },
      keyOf: ({ _id }) => _id,
    });
    return requests.filter(({ status, reviewStatus }) => status !== 'failed' || reviewStatus === 'declined');
  });
}

/** Our open requests, even where approvals have since been turned off. An account without approvals is not asked. */
export async function ourOpenRequests(session: Session): Promise<OurRequest[]> {
  if (!(await hasApprovals(session))) return [];
  return ours(await session.urgency.sideRead(OPEN_REQUESTS, () => ifPermitted(openRequests(session))));
}

/** The same as they are now, for a write. A turn-off does without them, at the risk of filing a second request. */
export async function ourRequestsAfresh(session: Session): Promise<OurRequest[] | undefined> {
  const requests = await session.urgency.sideRead(OPEN_REQUESTS, () => openRequests(session, { afresh: true }));
  return requests && ours(requests);
}

/** The pending requests that no apply replaces or withdraws: other people's, and turn-offs from unmerged files. */
export async function lastingRequests(session: Session): Promise<WireRequest[]> {
  const requests = (await hasApprovals(session)) ? await openRequests(session) : [];
  return requests.filter((request) => request.status === 'pending' && ours([request]).every(isEmergency));
}

/** The requests for one unit that an apply of merged files has filed, and that someone has applied. */
export async function ourAppliedRequests(session: Session, address: Address): Promise<OurRequest[]> {
  const { kind, key, environment } = parseAddress(address);
  if (!REQUESTED_KINDS.includes(kind) || !(await hasApprovals(session))) return [];
  // A request for variations is filed in an environment too.
  const environments = environment === undefined ? await reviewingEnvironments(session) : [environment];
  const lists = environments.map((each) => {
    const resourceId = specifierOf(session, addressOf({ kind, key }, each));
    const query = { filter: `resourceId equals ${resourceId},status anyOf ["completed"]` };
    return session.list<WireRequest>(api`/approval-requests`, { size: 200, query, keyOf: ({ _id }) => _id });
  });
  const requests = ours((await Promise.all(lists)).flat());
  return requests.filter(({ mark, description }) => mark.address === address && isMarked(description));
}

async function hasApprovals(session: Session): Promise<boolean> {
  return (await session.environments()).some(({ approvals }) => Object.values(approvals).some(Boolean));
}

function ours(requests: readonly WireRequest[] = []): OurRequest[] {
  return requests.flatMap((request) => {
    const mark = parseMark(request.description);
    return mark ? { ...request, mark } : [];
  });
}

/** The API names no page for a request, so this is the page of its resource, which lists what is pending there. */
export function linkOf({ connection: { origin }, project }: Session, address: Address): string {
  const { kind, key, environment } = parseAddress(address);
  const page = path`/projects/${project}/${`${kind}s`}/${key}/targeting`;
  return origin + targetOf({ path: page, query: { env: environment, 'selected-env': environment } });
}

export async function withdraw(session: Session, id: string): Promise<void> {
  session.cache.forget(OPEN_REQUESTS);
  for (let tries = 1; ; tries++) {
    try {
      return await session.http.write({ method: 'DELETE', path: api`/approval-requests/${id}` });
    } catch (error) {
      if (hasStatus(error, 404)) return;
      // Deleting twice does no harm, so after a lost reply the request is simply sent again.
      if (tries === 3 || hasStatus(error, 400, 401, 403, 429)) throw error;
    }
  }
}

/** Whether it is a turn-off filed from unmerged files, and not declined. The next merge must not withdraw that. */
function isEmergency({ mark, reviewStatus, description = '' }: OurRequest): boolean {
  return mark.name === 'turn-off' && reviewStatus !== 'declined' && description.includes(markStart());
}

/** Whether the plan covers any resource of a kind that can have approval requests. */
async function mayHaveRequests({ connection }: Session, { edits, covers }: PendingQuery): Promise<boolean> {
  if (edits.some(({ address }) => REQUESTED_KINDS.includes(parseAddress(address).kind))) return true;
  return (await connection.hints).some(
    (hint) =>
      REQUESTED_KINDS.includes(hint.kind) && unitsOf(hint).some((environment) => covers(addressOf(hint, environment))),
  );
}

/** Our requests for changes that the files no longer ask for. */
export async function findWithdrawals(session: Session, query: PendingQuery): Promise<Withdrawal[]> {
  if (!(await mayHaveRequests(session, query))) return [];
  const { edits, covers } = query;
  const requests = (await ourOpenRequests(session)).filter(({ mark }) => covers(mark.address));
  const wanted = requests.length === 0 ? [] : edits.filter((edit) => requestableChanges(edit).length > 0).map(slotOf);
  return requests
    .filter((request) => !isEmergency(request))
    .filter(({ mark }) => !wanted.some((slot) => sameSlot(slot, mark)))
    .map((request) => ({
      address: request.mark.address,
      id: request._id,
      link: linkOf(session, request.mark.address),
    }));
}
