import { structuredPatch } from 'diff';
import type { Wording } from '../model/kind.ts';
import { type Line, plain, say, type Sentence } from '../model/sentence.ts';
import { promptText } from '../model/text.ts';

const CONTEXT_LINES = 2;
/** Past this many edited lines the search for the shortest diff is given up, and the whole text is shown. */
const MOST_EDITS = 2000;

/** A change to a text of many lines, such as a prompt, with its diff. */
export function describeLongText(subject: Sentence, before = '', after = '', { is }: Wording): Line {
  const verb = before === '' ? 'added' : after === '' ? 'removed' : 'edited';
  return { ...say`${subject} ${is} ${plain(verb)}`, diff: textDiff(promptText(before), promptText(after)) };
}

function textDiff(before: string, after: string): string[] {
  const marked = (sign: string, text: string): string[] => (text ? text.split('\n').map((line) => sign + line) : []);
  const options = { context: CONTEXT_LINES, maxEditLength: MOST_EDITS };
  const patch = before && after ? structuredPatch('', '', `${before}\n`, `${after}\n`, '', '', options) : undefined;
  if (!patch) return [...marked('-', before), ...marked('+', after)];
  return patch.hunks.flatMap(({ newStart, lines }) => (newStart > 1 ? [`@@ line ${newStart}`, ...lines] : lines));
}
