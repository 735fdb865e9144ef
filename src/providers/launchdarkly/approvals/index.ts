// Patches to a flag, a segment or an AI config's targeting go through here, and become an approval request where an
// environment asks for one.
import type { Json } from '../../../model/json.ts';
import { say } from '../../../model/sentence.ts';
import { shown } from '../../preview.ts';
import { type Edit, followUp, type Preview, type WriteContext } from '../../provider.ts';
import { needsApproval } from '../dialect.ts';
import { type Instruction, type Patch, requestOf, semantic } from '../patch.ts';
import type { Session } from '../session.ts';
import { MOST_TARGETS_PER_REQUEST } from '../targeting/individuals.ts';
import { sendDirectly } from './direct.ts';
import { changesTargeting, gatesOf, unitOf } from './gate.ts';
import { markOf } from './mark.ts';
import { previewProposal, type Proposal, type RequestContent, submitProposal, type Submitted } from './proposal.ts';

export type { Submitted } from './proposal.ts';

export interface Patches {
  readonly patches: readonly Patch[];
  /** For patches to a whole flag: the environment that asks for approval of its variations or defaults. */
  readonly gate?: string;
  /** What the patches name by a key or an id. If it changes, a request for them needs a new review. */
  readonly named?: readonly Json[];
}

/** The only flag-wide instructions that an approval request can hold. */
const VARIATION_KINDS = ['addVariation', 'removeVariation', 'updateVariation', 'updateDefaultVariation'];

export async function previewPatches(session: Session, edit: Edit, all: Patches): Promise<Preview> {
  const { patches } = all;
  const requestsOf = (some: readonly Patch[]): Preview['requests'] => some.map((patch) => shown(requestOf(patch)));
  const { requestable, others } = split(edit, patches);
  if (requestable.length === 0) return { requests: requestsOf(patches) };
  const proposal = await proposalOf(session, edit, { ...all, patches: requestable });
  const preview = await previewProposal(
    session,
    proposal,
    requestable.map((patch) => requestOf(patch)),
  );
  if (preview.refusal || others.length === 0) return preview;
  const isSplit = proposal.gate !== undefined || preview.approval !== undefined;
  return { ...preview, requests: isSplit ? [...requestsOf(others), ...preview.requests] : requestsOf(patches) };
}

export async function submitPatches<T>(
  session: Session,
  edit: Edit,
  all: Patches,
  context: WriteContext,
): Promise<Submitted<T>> {
  const { patches } = all;
  const { requestable, others } = split(edit, patches);
  if (requestable.length === 0) return sendDirectly<T>(session, edit, patches, context);
  const proposal = await proposalOf(session, edit, { ...all, patches: requestable });
  if (others.length > 0 && proposal.gate === undefined && !edit.approval) {
    try {
      return await sendDirectly<T>(session, edit, patches, context);
    } catch (error) {
      if (!needsApproval(error)) throw error;
    }
  }
  await sendDirectly(session, edit, others, context);
  const next = others.length > 0 ? followUp(context) : context;
  return submitProposal(session, proposal, next, () => sendDirectly<T>(session, edit, requestable, next));
}

/** Parts what a request can hold from what it cannot, such as a description that is edited along with the defaults. */
function split(edit: Edit, patches: readonly Patch[]): Record<'requestable' | 'others', readonly Patch[]> {
  if (unitOf(edit).environment !== undefined) return { requestable: patches, others: [] };
  const only = (isWanted: (instruction: Instruction) => boolean, patch: Patch): Patch[] =>
    'instructions' in patch ? semantic(patch.path, patch.instructions.filter(isWanted)) : [];
  const fits = ({ kind }: Instruction): boolean => VARIATION_KINDS.includes(kind);
  return {
    requestable: patches.flatMap((patch) => only(fits, patch)),
    others: patches.flatMap((patch) => ('operations' in patch ? [patch] : only((each) => !fits(each), patch))),
  };
}

async function proposalOf(session: Session, edit: Edit, { patches, gate, named }: Patches): Promise<Proposal> {
  const { environment } = unitOf(edit);
  const gates = changesTargeting(edit) ? await gatesOf(session, edit) : [];
  return {
    edit,
    gate: gate ?? gates.find((key) => key === environment),
    content: () => requestContent(edit, patches, named),
  };
}

function requestContent(edit: Edit, [patch, ...others]: readonly Patch[], named: Patches['named']): RequestContent {
  const instructions = patch && ('instructions' in patch ? patch.instructions : patch.instead);
  if (instructions && others.length === 0) return { instructions, mark: markOf(edit, instructions, named) };
  if (patch && 'because' in patch && !instructions) {
    return {
      refusal: say`${patch.because} takes a JSON patch, and this environment needs an approval request, which cannot hold one. Make that change in LaunchDarkly, then run flagplan pull.`,
    };
  }
  return {
    refusal: say`This environment needs an approval request, which holds at most ${MOST_TARGETS_PER_REQUEST} changes to targets. Split the change over several merges.`,
  };
}
