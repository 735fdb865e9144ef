import { unordered } from '../../model/fields.ts';
import { unique, without } from '../../model/json.ts';
import type { FieldSpec } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { joined, plain, say, type Sentence } from '../../model/sentence.ts';
import { field } from '../fields.ts';

type Projects = readonly string[];

function scopeText(names: Projects = []): Sentence {
  return names.length > 0 ? joined(names) : plain('every project');
}

const describe: FieldSpec<Projects>['describe'] = (changes, { goes }) =>
  changes.map(({ before, after = [] }) => {
    if (before === undefined) return say`projects: ${scopeText(after)}`;
    const isNarrowed = after.length > 0 && (before.length === 0 || without(before, after).length > 0);
    return {
      ...say`its scope ${goes} from ${scopeText(before)} to ${scopeText(after)}`,
      ...(isNarrowed && { danger: true }),
    };
  });

/**
 * For what belongs to a GrowthBook organisation, and can be shared by its projects. It merges whole, because taking the
 * last project off the list widens it to all of them.
 */
export const projects = field<Projects>(
  s.list(s.nonEmptyText(), 'The projects that can use it, by name or id. An empty list means all.', { default: [] }),
  [],
  { normalise: unordered, decode: unique, describe },
);
