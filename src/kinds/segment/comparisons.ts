// Compares who is in a segment before and after a change.
import { ABSENT, type Comparison, stressed } from '../../model/comparison.ts';
import type { Transition } from '../../model/kind.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { compareIndividuals, compareRules } from '../targeting/list-comparisons.ts';
import { percentOf } from '../targeting/sentences.ts';
import { DEFAULT_CONTEXT_KIND } from '../targeting/types.ts';
import type { SegmentFields, SegmentRule } from './types.ts';

export function shareText({ weight, by, contextKind }: SegmentRule): Sentence {
  if (weight === undefined) return plain('all of them');
  const share = say`${percentOf(weight)}% of them`;
  return (by ?? contextKind) ? say`${share} by ${contextKind ?? DEFAULT_CONTEXT_KIND} ${by ?? 'key'}` : share;
}

export function compareMembership({ before, after = {} }: Transition<SegmentFields>): Comparison[] {
  const [included = [], excluded = []] = (['included', 'excluded'] as const).map((list) =>
    compareIndividuals({ before: before?.[list], after: after[list] }, (member) =>
      plain(member ? list : `not ${list}`),
    ),
  );
  const rules = compareRules(
    { before: before?.rules, after: after.rules },
    { of: shareText, contrast: (old, next) => [shareText(old), shareText(next)] },
  );
  const rows = [...included, ...excluded, ...rules];
  if (before) return rows;
  return [{ before: ABSENT, after: stressed('new'), event: 'creation' }, ...rows];
}
