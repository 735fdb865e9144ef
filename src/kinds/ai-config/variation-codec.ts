import { type Cursor, quoted } from '../../model/cursor.ts';
import { groupBy, unique } from '../../model/json.ts';
import { type DecodeContext, present } from '../codec.ts';
import type { Naming } from '../targeting/naming.ts';
import { decodePrompt, type PromptWriter } from './prompts.ts';
import type { WrittenMessage, WrittenPrompt, WrittenVariation } from './schema.ts';
import { type AiMode, builtInVariations, DISABLED } from './types.ts';
import { type AiVariation, blankVariation, changedParts, type Message, PARTS, partsOf } from './variation.ts';

/**
 * Names variations by key, or else by name. If the file does not own the list, any key passes, and the plan checks it.
 */
export function aiNaming(variations: readonly AiVariation[] | undefined): Naming {
  const keys = [...(variations ?? []).map(({ key }) => key), ...builtInVariations(variations)];
  return {
    meanings(handle) {
      const text = String(handle);
      if (!variations || keys.includes(text)) return [text];
      const named = variations.filter(({ name }) => name === text);
      return named.length === 1 ? named.map(({ key }) => key) : [];
    },
    handle: (ref) => ref,
    handles: () => keys,
    pair: variations?.length === 2 ? variations.map(({ key }) => key) : undefined,
  };
}

export async function decodeVariations(
  written: readonly WrittenVariation[],
  mode: AiMode,
  context: DecodeContext,
): Promise<AiVariation[]> {
  const list = context.at.at('variations');
  reportRepeats(written, 'variation', list);
  const variations: AiVariation[] = [];
  for (const [index, variation] of written.entries()) {
    checkVariation(variation, mode, list.at(index));
    variations.push(await decodeVariation(variation, list.at(index), context));
  }
  return variations;
}

function reportRepeats(items: readonly { readonly key: string }[], noun: string, at: Cursor): void {
  for (const [key, [, ...repeats]] of groupBy(items.entries(), ([, item]) => item.key)) {
    for (const [index] of repeats)
      at.at(index, 'key').error(`The ${noun} ${quoted(key)} is already listed.`, 'Keep one of the two.');
  }
}

function checkVariation(
  { key, messages, instructions, judges = [] }: WrittenVariation,
  mode: AiMode,
  at: Cursor,
): void {
  if (key === DISABLED) at.at('key').error(`The variation "${DISABLED}" is built in.`, 'Give this one another key.');
  if (mode === 'agent' && messages?.length)
    at.at('messages').warn('An agent is not sent messages.', 'Write its prompt under instructions.');
  if (mode !== 'agent' && instructions)
    at.at('instructions').warn('Only an agent is sent instructions.', 'Write messages instead, or set "mode: agent".');
  reportRepeats(judges, 'judge', at.at('judges'));
}

async function decodeVariation(written: WrittenVariation, at: Cursor, context: DecodeContext): Promise<AiVariation> {
  const { messages, instructions, tools, ...others } = written;
  const decodeMessage = async (message: WrittenMessage, index: number): Promise<Message> => ({
    role: message.role,
    content: await decodePrompt(message, at.at('messages', index), context),
  });
  const prompt = asPrompt(instructions);
  return present({
    ...others,
    messages: messages && (await Promise.all(messages.map(decodeMessage))),
    instructions: prompt && (await decodePrompt(prompt, at.at('instructions'), context)),
    tools: tools && unique(tools),
  });
}

function asPrompt(instructions: WrittenVariation['instructions']): WrittenPrompt | undefined {
  return typeof instructions === 'string' ? { content: instructions } : instructions;
}

/** An empty part is written only where the document already has a line for it. */
export function encodeVariation(
  config: string,
  variation: AiVariation,
  previous: WrittenVariation | undefined,
  writePrompt: PromptWriter,
): WrittenVariation {
  const { key } = variation;
  const filled = changedParts(blankVariation(key), variation);
  const parts = partsOf(
    variation,
    PARTS.filter((part) => filled.includes(part) || previous?.[part] !== undefined),
  );
  const unclaimed = groupBy(previous?.messages ?? [], ({ role }) => role);
  const messages = parts.messages?.map(({ role, content }, index) => ({
    role,
    ...writePrompt(content, unclaimed.get(role)?.shift(), `${config}/${key}.${index + 1}.${role}`),
  }));
  const prompt =
    parts.instructions === undefined
      ? undefined
      : writePrompt(parts.instructions, asPrompt(previous?.instructions), `${config}/${key}`);
  return present({
    key,
    ...parts,
    messages,
    instructions: prompt?.file === undefined ? prompt?.content : { file: prompt.file },
  });
}
