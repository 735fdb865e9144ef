// Puts a history into words.
import type { History } from './actions.ts';
import type { Failure } from './play.ts';
import { changedParts, type State, type Value } from './project.ts';
import { DRIFT_RECORD } from './team/documents.ts';

export const show = (value: Value) => String(value ?? 'nothing');

export function describeEdits(before: State, after: State): string {
  return changedParts(before, after)
    .filter((part) => part !== DRIFT_RECORD)
    .map((part) => `${part} ${show(before[part])} → ${show(after[part])}`)
    .join(', ');
}

/** An apply: what it wrote, and what flagplan said of the steps that it did not write. */
export function describeRun(lift: string[], observations: { live: State }[], { outcomes }): string {
  const writes = observations.slice(1).map(({ live }, index) => describeEdits(observations[index].live, live));
  const lifting = lift.length > 0 ? `, with conflicts and takeovers allowed in ${lift.join(' and ')},` : '';
  const wrote = writes.filter(Boolean).join('; then ') || 'nothing';
  const remarks = (outcomes ?? [])
    .filter(({ status }) => status !== 'applied')
    .map(({ address, status, detail }) => `\n      ${address} is ${status}. ${detail?.text ?? ''}`.trimEnd());
  return `An apply${lifting} writes ${wrote}${outcomes ? '' : ', and is killed'}.${remarks.join('')}`;
}

export function storyOf(
  { provider, approvals, shallow, templated = [] }: History,
  { story, message }: Failure,
): string {
  const setting = [
    provider,
    approvals && 'production needs approvals',
    shallow && 'shallow clones',
    ...templated,
  ].filter(Boolean);
  const steps = story.map((sentence, index) => `${String(index + 1).padStart(4)}. ${sentence}`);
  return [`(${setting.join(', ')})`, ...steps, `  ${message}`].join('\n');
}
