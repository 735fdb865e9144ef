// A prompt stands in its document or in a file of its own, and stays where its author put it.
import type { Cursor } from '../../model/cursor.ts';
import { promptText, withUnixLines } from '../../model/text.ts';
import type { DecodeContext, EncodeContext } from '../codec.ts';
import type { WrittenPrompt } from './schema.ts';

/** `import` gives a prompt with more lines than this a file. */
const MOST_INLINE_LINES = 10;

export async function decodePrompt(
  { content, file }: WrittenPrompt,
  at: Cursor,
  context: DecodeContext,
): Promise<string> {
  if (content !== undefined && file !== undefined) {
    at.at('file').keyError('A message has either content or a file.', 'Keep one of the two.');
  } else if (file !== undefined) {
    return (await context.attachment(file, at.at('file'))) ?? '';
  } else if (content === undefined) {
    at.error('The message has no text.', 'Add content, or file with the path of a prompt.');
  }
  return withUnixLines(content ?? '');
}

export type PromptWriter = (text: string, previous: WrittenPrompt | undefined, name: string) => WrittenPrompt;

/** For one document. `name` is for the file, should the prompt get a new one. */
export function promptWriter({ attach, previous: document }: EncodeContext<unknown>): PromptWriter {
  const filed = new Map<string, string>();
  return (text, previous, name) => {
    const bare = promptText(text);
    const isLong = bare.split('\n').length > MOST_INLINE_LINES;
    const file = previous?.file ?? (document === undefined && isLong ? `prompts/${name}.md` : undefined);
    // Two messages that shared a file can no longer do so once they differ.
    if (file !== undefined && (filed.get(file) ?? bare) === bare) {
      filed.set(file, bare);
      return { file: attach(file, text.endsWith('\n') ? text : `${text}\n`) };
    }
    if (previous?.content === undefined) return { content: text };
    return { content: bare + withUnixLines(previous.content).slice(promptText(previous.content).length) };
  };
}
