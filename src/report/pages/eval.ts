import { parseAddress } from '../../model/address.ts';
import { joined, plain, say, type Sentence } from '../../model/sentence.ts';
import { valueText } from '../../kinds/targeting/sentences.ts';
import { moment } from '../../model/time.ts';
import type { Evaluation, Served } from '../../plan/evaluation.ts';
import type { Page } from '../page.ts';
import { subjectOf } from './words.ts';

export function evaluationPage({ address, source, at, decided, served, reason }: Evaluation): Page {
  const subject = subjectOf(address);
  const when = at === undefined ? '' : ` at ${moment(at)}`;
  const origin = plain(source === 'files' ? `By the files${when}` : 'At the vendor');
  const isSegment = parseAddress(address).kind === 'segment';
  const values = joined(served.map(servedText), ' or ');
  const answer = isSegment
    ? say`the context is ${plain(served[0]?.value ? 'in' : 'not in')} ${subject}`
    : say`${subject} serves ${values}`;
  const open = isSegment || served.length < 2 ? say`${subject} is undecided` : say`${answer}, and which is undecided`;
  return {
    tone: decided ? 'neutral' : 'warning',
    verdict: say`${origin}, ${decided ? answer : open}`,
    totals: say`That is because ${reason}.`,
    caveats: [],
    sections: [],
  };
}

function servedText({ value, label }: Served): Sentence {
  if (value === undefined) return plain('the fallback in code');
  return label === undefined || label === valueText(value)
    ? say`${valueText(value)}`
    : say`${label} (${valueText(value)})`;
}
