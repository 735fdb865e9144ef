// A variation holds one version of a tool, and every write to the tool makes a new version. So a write is followed by a
// step that attaches the tool again. That step is a change to `behind`, a field that no file spells out. Until it is
// written the ledger keeps the list, so that the next apply finishes what a failed one began.
import { equal } from '../model/json.ts';
import type { AlignContext, FieldSpec, Sides } from '../model/kind.ts';
import type { Fields, Resource } from '../model/resource.ts';
import { listed, say } from '../model/sentence.ts';

/** A variation that has a tool attached. */
export type ToolUse = { readonly config: string; readonly variation: string };

export type ToolUses = {
  /** Where managed AI configs use the tool. Only live has it, and only for a tool that may be written. */
  readonly uses?: readonly ToolUse[];
  /** Those of `uses` that hold an older version. A file always declares none. */
  readonly behind?: readonly ToolUse[];
};

/** What a model is told about a tool. An older version that differs only in tags or maintainer serves as well. */
export const TOOL_DEFINITION = ['description', 'schema', 'customParameters'] as const;

export const behind: FieldSpec<readonly ToolUse[]> = {
  shape: 'value',
  normalise: (uses) => uses.length > 0,
  phase: () => 'update',
  describe: (changes, { is }) =>
    changes.flatMap(({ before = [] }) => {
      if (before.length === 0) return [];
      const uses = before.map(({ config, variation }) => say`${variation} of AI config ${config}`);
      return say`${is} attached again, at its new version, to variation ${listed(uses, 12)}`;
    }),
};

/** Sets `behind`, in base and live, to the variations that this plan must attach the tool to again. */
export function alignUses<Tool extends Resource<Fields & ToolUses>>(
  { base, desired, live }: Sides<Tool>,
  { revertDrift }: AlignContext,
): Sides<Tool> {
  if (!desired || !live) return { base, desired, live };
  const isRedefined = TOOL_DEFINITION.some((field) => {
    const value = desired.fields[field];
    const keepsDrift = !revertDrift && equal(value, base?.fields[field]);
    return value !== undefined && !keepsDrift && !equal(value, live.fields[field]);
  });
  // Attach the tool again only if this plan redefines it, or our last apply stopped halfway.
  // Otherwise someone pinned the older version on purpose, and it stays.
  const unfinished = (base?.fields.behind ?? []).length > 0;
  const due = isRedefined ? live.fields.uses : unfinished ? live.fields.behind : undefined;
  const withDue = (tool: Tool): Tool => ({ ...tool, fields: { ...tool.fields, behind: due ?? [] } });
  return { base: base && withDue(base), desired, live: withDue(live) };
}
