// A change to an AI variation needs the approval of any gated environment that serves it, as a flag's value does.
import { changedParts } from '../../../kinds/ai-config/variation.ts';
import { addressOf } from '../../../model/address.ts';
import { isObject, own } from '../../../model/json.ts';
import { say } from '../../../model/sentence.ts';
import { hasStatus, Refusal } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { shown } from '../../preview.ts';
import type { Preview, Purpose, WriteContext } from '../../provider.ts';
import type { Sent } from '../approvals/direct.ts';
import { gatesOf } from '../approvals/gate.ts';
import { markOf } from '../approvals/mark.ts';
import { previewProposal, type Proposal, submitProposal, type Submitted } from '../approvals/proposal.ts';
import { needsApproval } from '../dialect.ts';
import type { Session } from '../session.ts';
import { mayBeServed } from '../targeting/uses.ts';
import type { LiveConfig } from './decode.ts';
import type { ConfigReader } from './read.ts';
import type { ConfigEdit } from './targeting.ts';
import { type VariationEdit, variationRequest, writeVariation } from './variations.ts';
import { type AgentText, servedKeys, variationsOf } from './wire.ts';

/** The strictest environment that serves a variation, and asks for approval of changes to it. */
export async function gateOfVariation(session: Session, live: LiveConfig, key: string): Promise<string | undefined> {
  const { targeting } = live.native;
  const index = servedKeys(targeting).indexOf(key);
  const gates = await gatesOf(session, { address: addressOf(live), live });
  // An environment that the token may not view could serve anything.
  return gates.find((each) => mayBeServed(own(targeting.environments, each) ?? { fallthrough: {} }, index));
}

export async function previewVariation(session: Session, edit: ConfigEdit, change: VariationEdit): Promise<Preview> {
  const request = await variationRequest(session, change, 'preview');
  if (!edit.live || !change.before) return { requests: [shown(request)] };
  return previewProposal(session, await proposalOf(session, edit, edit.live, change, request, 'preview'), [request]);
}

export async function submitVariation(
  session: Session,
  reader: ConfigReader,
  edit: ConfigEdit,
  change: VariationEdit,
  context: WriteContext,
): Promise<Submitted<never>> {
  let isDirect = false;
  const request = await variationRequest(session, change, 'write', context.comment);
  const send = async (): Promise<Sent<never>> => {
    isDirect = true;
    await writeVariation(session, reader, change, context, request).catch((error: unknown) => {
      isDirect = !needsApproval(error);
      throw error;
    });
    return { status: 'applied' };
  };
  if (!edit.live || !change.before) return send();

  const proposal = await proposalOf(session, edit, edit.live, change, request, 'write');
  const submitted = await submitProposal(session, proposal, context, send).catch((error: unknown) => {
    if (isDirect || !hasStatus(error, 400)) throw error;
    throw new Refusal(
      say`This variation needs approval. ${error.message} Request the change in LaunchDarkly: once it is applied there, the file is in step.`,
    );
  });
  if (submitted.status === 'applied' && !isDirect) {
    reader.wrote(change.config, change.key, change.after && change.wire, request.body as AgentText | undefined);
  }
  return submitted;
}

/**
 * The spec says that a change to an AI variation can be requested, and names no instruction for it. This sends a flag's
 * instruction with the properties of the variation's own patch. If LaunchDarkly refuses that, nothing is written.
 */
async function proposalOf(
  session: Session,
  edit: ConfigEdit,
  live: LiveConfig,
  { key, before, after }: VariationEdit,
  { body }: Request,
  purpose: Purpose,
): Promise<Proposal> {
  // A variation is removed only once nothing serves it.
  const isServedDifferently = before && after && changedParts(before, after).some((part) => part !== 'name');
  const content: Proposal['content'] = () => {
    const { comment, tools, ...parts } = isObject(body) ? body : {};
    const variationId = variationsOf(live.native.targeting, purpose).idOf(key);
    const instruction = { kind: after ? 'updateVariation' : 'removeVariation', variationId, ...parts };
    // A preview does not know the versions of new tools, so the mark leaves them out. Its wish covers their keys.
    return { instructions: [{ ...instruction, tools }], mark: markOf(edit, [instruction]) };
  };
  return { edit, gate: isServedDifferently ? await gateOfVariation(session, live, key) : undefined, content };
}
