// Every write to a variation makes a new version, so a request holds only the parts that changed.
import type { JsonObject } from '../../../model/json.ts';
import {
  type AiVariation,
  blankVariation,
  changedParts,
  type Message,
  type Part,
  partsOf,
} from '../../../kinds/ai-config/variation.ts';
import { VendorError } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { followUp, type Purpose, type WriteContext } from '../../provider.ts';
import { api } from '../api.ts';
import { unlessGone } from '../dialect.ts';
import type { Session } from '../session.ts';
import { decodeVariation, type LiveConfig } from './decode.ts';
import type { ConfigReader } from './read.ts';
import { type AgentText, toolPath, variationPath, type WireTool, type WireAiVariation } from './wire.ts';
import { promptText } from '../../../model/text.ts';

/** The parts that a creation cannot set, or does not always store. */
const PATCHED_AFTER_CREATION: readonly Part[] = ['archived', 'description', 'instructions'];

/** One variation's change. Without `before` it is added, and without `after` removed. */
export interface VariationEdit {
  readonly config: string;
  readonly key: string;
  readonly wire?: WireAiVariation;
  readonly before?: AiVariation;
  readonly after?: AiVariation;
}

/** Removals come last, since a config's only variation cannot be deleted. */
export function variationEdits(
  config: string,
  live: LiveConfig | undefined,
  target: readonly AiVariation[] | undefined,
): VariationEdit[] {
  if (!target) return [];
  const current = new Map(live?.fields.variations?.map((each) => [each.key, each]));
  const wires = new Map(live?.native.config.variations?.map((each) => [each.key, each]));
  const written = target
    .map((after) => ({ config, key: after.key, wire: wires.get(after.key), before: current.get(after.key), after }))
    .filter(({ before, after }) => !before || changedParts(before, after).length > 0);
  const removed = [...current].filter(([key]) => !target.some((each) => each.key === key));
  return [...written, ...removed.map(([key, before]) => ({ config, key, before }))];
}

export async function variationRequest(
  session: Session,
  { config, key, wire, before, after }: VariationEdit,
  purpose: Purpose,
  comment?: string,
): Promise<Request> {
  const path = variationPath(session.project, config, key);
  if (!after) return { method: 'DELETE', path };
  const changed = partsOf(after, changedParts(before ?? blankVariation(key), after));
  const tools =
    changed.tools && (await Promise.all(changed.tools.map((tool) => attachment(session, tool, wire, purpose))));
  const body = { comment, ...encodeParts(changed, wire), tools };
  if (before) return { method: 'PATCH', path, body };
  return {
    method: 'POST',
    path: api`/projects/${session.project}/ai-configs/${config}/variations`,
    body: { key, ...body, name: after.name ?? key, state: undefined },
  };
}

export async function writeVariation(
  session: Session,
  reader: ConfigReader,
  edit: VariationEdit,
  context: WriteContext,
  request: Request,
): Promise<void> {
  const { config, key, before, after } = edit;
  const writing = session.http.write<WireAiVariation | undefined>(request, context);
  const reply = await (after ? writing : unlessGone(writing));
  reader.wrote(config, key, reply, request.body as AgentText | undefined);
  if (before || !after || !reply) return;

  const stored = decodeVariation(reply);
  const finished = { ...stored, ...partsOf(after, PATCHED_AFTER_CREATION) };
  if (changedParts(stored, finished).length === 0) return;
  const rest = { config, key, wire: reply, before: stored, after: finished };
  const finishing = await variationRequest(session, rest, 'write', context.comment);
  await writeVariation(session, reader, rest, followUp(context), finishing);
}

function encodeParts(changed: Partial<AiVariation>, wire: WireAiVariation | undefined): JsonObject {
  const { name, description, instructions, outputFormat, model, parameters, customParameters, judges, archived } =
    changed;
  const modelParts = Object.entries({ modelName: model, parameters, custom: customParameters }).filter(
    ([, value]) => value !== undefined,
  );
  return {
    ...{ name, description, instructions, outputFormat },
    modelConfigKey: changed.modelConfig,
    model: modelParts.length > 0 ? { ...wire?.model, ...Object.fromEntries(modelParts) } : undefined,
    messages: changed.messages?.map((message) => asStored(message, wire)),
    judgeConfiguration: judges && {
      judges: judges.map(({ key, samplingRate }) => ({ judgeConfigKey: key, samplingRate })),
    },
    state: archived === undefined ? undefined : archived ? 'archived' : 'published',
  };
}

/** Messages are sent as one list, in which those that were not edited keep their exact bytes. */
function asStored({ role, content }: Message, wire: WireAiVariation | undefined): Message {
  const stored = wire?.messages?.find((each) => each.role === role && promptText(each.content) === promptText(content));
  return { role, content: stored?.content ?? content };
}

/** A tool's key and version, since a key alone attaches nothing. A tool that is attached keeps its version. */
async function attachment(
  session: Session,
  key: string,
  wire: WireAiVariation | undefined,
  purpose: Purpose,
): Promise<JsonObject> {
  const attached = wire?.tools?.find((tool) => tool.key === key);
  if (attached) return { key, version: attached.version };
  if (purpose === 'preview') return { key, version: `<version of tool ${key}>` };
  const tool = await session.http.find<WireTool>(toolPath(session.project, key));
  if (!tool) throw new VendorError(`LaunchDarkly has no tool "${key}" to attach.`);
  return { key, version: tool.version };
}
