import { isRecord } from '../../core/schema.ts';
import { ApiError } from '../api/errors.ts';
import { tryJson } from '../json.ts';
import type { SavedGroup } from './types.ts';

export type Groups = ReadonlyMap<string, SavedGroup>;

const MAX_NESTING = 10;

export const isBlank = (condition: string | null | undefined): boolean => !condition || condition === '{}';

/** Replaces each `$savedGroups` with the groups' own conditions. A bad reference becomes a test that nobody passes. */
export function inlineGroups(node: unknown, groups: Groups, enclosing: string[] = []): unknown {
  if (Array.isArray(node)) return node.map((child) => inlineGroups(child, groups, enclosing));
  if (!isRecord(node)) return node;
  const { $savedGroups, ...tests } = node;
  const own = Object.fromEntries(
    Object.entries(tests).map(([key, test]) => [key, inlineGroups(test, groups, enclosing)]),
  );
  const nested = [$savedGroups].flat().filter((id) => typeof id === 'string');
  if (nested.length === 0) return own;

  const parts = [own, ...nested.map((id) => nestedCondition(id, groups, enclosing))]
    .filter(isRecord)
    .flatMap(({ $and, ...others }) => [$and ?? [], others].flat())
    .filter((part) => isRecord(part) && Object.keys(part).length > 0);
  return parts.length > 1 ? { $and: parts } : (parts[0] ?? {});
}

function nestedCondition(id: string, groups: Groups, enclosing: string[]): unknown {
  const group = groups.get(id);
  if (enclosing.length >= MAX_NESTING) return { __sgMaxDepth__: true };
  if (enclosing.includes(id)) return { __sgCycle__: id };
  if (!group) return { __sgUnknown__: id };
  if (group.type === 'list') return { [group.attributeKey ?? '']: { $inGroup: id } };
  return inlineGroups(tryJson(group.condition), groups, [...enclosing, id]);
}

/** Only the JSON and its nested groups are checked: operators and attributes can be anything. */
export function assertValidCondition(condition: string | undefined, groups: Groups, prefix = ''): void {
  if (!condition) return;
  let parsed: unknown;
  try {
    parsed = JSON.parse(condition);
  } catch (error) {
    throw new ApiError(prefix + (error as SyntaxError).message);
  }
  if (typeof parsed !== 'object' || parsed === null) throw new ApiError(`${prefix}Must be object`);
  if (/"__sg(MaxDepth|Cycle|Unknown)__":/.test(JSON.stringify(inlineGroups(parsed, groups)))) {
    throw new ApiError(`${prefix}Condition includes invalid or cyclic saved group reference`);
  }
}
