import { describeJsonChange } from '../../model/json-diff.ts';
import { without } from '../../model/json.ts';
import type { Transition, Wording } from '../../model/kind.ts';
import { joined, type Line, plain, say, type Sentence } from '../../model/sentence.ts';
import { promptText } from '../../model/text.ts';
import { describeLongText } from '../text-diff.ts';
import {
  type AiVariation,
  blankVariation,
  changedParts,
  definedParts,
  type Judge,
  type Message,
  type Part,
} from './variation.ts';

type Whole = Required<AiVariation>;

export function describeVariation({ before, after }: Transition<AiVariation>, wording: Wording): Line[] {
  const { is } = wording;
  if (!after) return before ? [{ ...say`variation ${before.key} ${is} removed`, danger: true }] : [];
  const blank = blankVariation(after.key);
  const old = { ...blank, ...(before && definedParts(before)) };
  const next = { ...blank, ...definedParts(after) };
  return [
    ...(before ? [] : [say`variation ${after.key} ${is} added`]),
    ...changedParts(old, next)
      .flatMap((part) => describePart(part, before ? old : { ...old, name: '' }, next, wording))
      .map((line) => ({ ...line, ...say`variation ${after.key}: ${line}` })),
  ];
}

function describePart(part: Part, before: Whole, after: Whole, wording: Wording): Line[] {
  const { is } = wording;
  switch (part) {
    case 'name':
    case 'description':
    case 'model':
      return [describeText(`the ${part}`, before[part], after[part], wording)];
    case 'modelConfig':
      return [describeText('the model config', before[part], after[part], wording)];
    case 'parameters':
      return [say`parameters: ${describeJsonChange(before[part], after[part])}`];
    case 'customParameters':
      return [say`custom parameters: ${describeJsonChange(before[part], after[part])}`];
    case 'outputFormat':
      return [say`output format: ${describeJsonChange(before[part], after[part])}`];
    case 'instructions':
      return [describeLongText(plain('the text of the instructions'), before[part], after[part], wording)];
    case 'messages':
      return describeMessages(before.messages, after.messages, wording);
    case 'tools':
      return [
        ...without(after.tools, before.tools).map((key) => say`tool ${key} ${is} attached`),
        ...without(before.tools, after.tools).map((key) => say`tool ${key} ${is} detached`),
      ];
    case 'judges':
      return describeJudges(before.judges, after.judges, wording);
    case 'archived':
      return [after.archived ? { ...say`it ${is} archived`, danger: true } : say`it ${is} restored from the archive`];
  }
}

function describeText(label: string, before: string, after: string, { is, goes }: Wording): Sentence {
  if (before === '') return say`${plain(label)} ${is} set to ${after}`;
  return say`${plain(label)} ${goes} from ${before} to ${after || plain('nothing')}`;
}

function describeJudges(before: readonly Judge[], after: readonly Judge[], { is, goes }: Wording): Line[] {
  const share = ({ samplingRate }: Judge): Sentence => plain(`${Number((samplingRate * 100).toPrecision(7))}%`);
  const keys = (judges: readonly Judge[]): string[] => judges.map(({ key }) => key);
  return [
    ...after.flatMap((judge) => {
      const old = before.find(({ key }) => key === judge.key);
      if (!old) return say`judge ${judge.key} ${is} attached, for ${share(judge)} of replies`;
      if (Math.fround(old.samplingRate) === Math.fround(judge.samplingRate)) return [];
      return say`judge ${judge.key} ${goes} from ${share(old)} to ${share(judge)} of replies`;
    }),
    ...without(keys(before), keys(after)).map((key) => say`judge ${key} ${is} detached`),
  ];
}

/** Messages that agree at either end of the list are skipped, so that one put in the middle reads as one. */
function describeMessages(before: readonly Message[], after: readonly Message[], wording: Wording): Line[] {
  const agree = (a?: Message, b?: Message): boolean =>
    a !== undefined && a.role === b?.role && promptText(a.content) === promptText(b.content);
  let [start, tail] = [0, 0];
  while (agree(before[start], after[start])) start++;
  const left = Math.min(before.length, after.length) - start;
  while (tail < left && agree(before.at(-1 - tail), after.at(-1 - tail))) tail++;
  const [old, next] = [before.slice(start, before.length - tail), after.slice(start, after.length - tail)];

  return Array.from({ length: Math.max(old.length, next.length) }, (_, index) => index).flatMap((index) => {
    const [from, to] = [old[index], next[index]];
    if (agree(from, to)) return [];
    const roles = from && to && from.role !== to.role ? [from.role, to.role] : [to?.role ?? from?.role ?? ''];
    return describeLongText(
      say`message ${start + index + 1} (${joined(roles, ', then ')})`,
      from?.content,
      to?.content,
      wording,
    );
  });
}
