import type { ApplyResult, Plan } from './types.ts';

export const EXIT = { done: 0, error: 1, differences: 2, blocked: 3 } as const;

/** An error outranks a block. A step that is pending approval, or waits for one, is neither. */
export function exitCodeOf(result: Plan | ApplyResult): number {
  const codes = [result, ...(('plan' in result && result.later) || [])].map(exitCodeOfOne);
  return codes.includes(EXIT.error) ? EXIT.error : Math.max(...codes);
}

function exitCodeOfOne(result: Plan | ApplyResult): number {
  const plan = 'plan' in result ? result.plan : result;
  const statuses = 'plan' in result ? result.outcomes.map(({ status }) => status) : [];
  const blocks = plan.steps.flatMap((step) => step.blocks);

  const broke = 'plan' in result && (!result.finished || statuses.includes('failed') || statuses.includes('unknown'));
  if (broke || blocks.some(({ by }) => by === 'refused')) return EXIT.error;
  const objected = plan.objections.some(({ level }) => level === 'error');
  return objected || blocks.length > 0 || statuses.includes('blocked') ? EXIT.blocked : EXIT.done;
}
