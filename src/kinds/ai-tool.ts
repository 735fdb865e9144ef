// A variation holds one version of a tool, and every write to the tool makes a new one. So a write is followed by a
// step of its own that attaches the tool again. That step is a change to `behind`, a field that no file spells out.
// While it is unwritten the ledger keeps the list, so that the next apply finishes what a failed one began.
import { setField, valueField } from '../model/fields.ts';
import { equal, type JsonObject } from '../model/json.ts';
import type { AlignContext, FieldSpec, Kind, Sides } from '../model/kind.ts';
import type { Resource } from '../model/resource.ts';
import { listed, say } from '../model/sentence.ts';
import { type Maintainer, maintainerField, maintainerReferences } from './maintainer.ts';

/** A variation that has a tool attached. */
export type ToolUse = { readonly config: string; readonly variation: string };

export type AiToolFields = {
  readonly description?: string;
  readonly schema?: JsonObject;
  readonly customParameters?: JsonObject;
  readonly tags?: readonly string[];
  readonly maintainer?: Maintainer | null;
  /** Live only, and read only for a tool that may be written: where managed AI configs use it. */
  readonly uses?: readonly ToolUse[];
  /** Those of `uses` that hold an older version. A file always declares none. */
  readonly behind?: readonly ToolUse[];
};

export type AiTool = Resource<AiToolFields>;

/** What a model is told about a tool. An older version that differs only in tags or maintainer serves as well. */
export const TOOL_DEFINITION = ['description', 'schema', 'customParameters'] as const;

const behind: FieldSpec<readonly ToolUse[]> = {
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

function align({ base, desired, live }: Sides<AiTool>, { revertDrift }: AlignContext): Sides<AiTool> {
  if (!desired || !live) return { base, desired, live };
  const isRedefined = TOOL_DEFINITION.some((field) => {
    const value = desired.fields[field];
    const keepsDrift = !revertDrift && equal(value, base?.fields[field]);
    return value !== undefined && !keepsDrift && !equal(value, live.fields[field]);
  });
  // An old version that no apply of ours left behind is somebody's choice.
  const unfinished = (base?.fields.behind ?? []).length > 0;
  const due = isRedefined ? live.fields.uses : unfinished ? live.fields.behind : undefined;
  const owing = (tool: AiTool): AiTool => ({ ...tool, fields: { ...tool.fields, behind: due ?? [] } });
  return { base: base && owing(base), desired, live: owing(live) };
}

export const aiToolKind: Kind<AiTool> = {
  name: 'ai-tool',
  noun: 'AI tool',
  home: 'project',
  phase: 'prepare',
  referrers: ['ai-config'],
  fields: {
    description: valueField,
    schema: { label: 'the schema', shape: 'value' },
    customParameters: { label: 'custom parameters', shape: 'value' },
    tags: setField,
    maintainer: maintainerField,
    behind,
  },
  environmentFields: {},
  align,
  references: (tool) => maintainerReferences(tool.fields.maintainer),
};
