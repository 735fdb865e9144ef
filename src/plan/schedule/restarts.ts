// An edit that restarts a stopped schedule writes more than its diff shows: the milestones that were held.
import { say } from '../../model/sentence.ts';
import type { Step, Timeline } from '../types.ts';

/** Marks each step that an edit releases as a danger, and as that edit's own change. */
export function withReleasesMarked(steps: readonly Step[], timelines: readonly Timeline[] = []): readonly Step[] {
  const restarted = timelines.filter(({ restartedByEdit }) => restartedByEdit);
  return steps.map((step) => {
    const releasing = restarted.filter(({ milestones }) => milestones.some((each) => each.steps.includes(step.id)));
    if (releasing.length === 0 || step.phase === 'turn-off') return step;
    const danger = { ...say`this was held, and the edit to its schedule releases it`, danger: true };
    const earlier = releasing.every((each) => each.earlier) ? step.earlier : undefined;
    return { ...step, earlier, lines: [...step.lines, danger] };
  });
}
