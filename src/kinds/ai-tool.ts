import * as s from '../model/schema.ts';
import { alignUses, behind, type ToolUses } from './ai-tool-versions.ts';
import { AI_KEY } from './common-schemas.ts';
import { defineKind, type ResourceOf } from './define.ts';
import { field, json, tags } from './fields.ts';
import { maintainer } from './maintainer.ts';

export { TOOL_DEFINITION, type ToolUse } from './ai-tool-versions.ts';

const fields = {
  description: field(s.text('Tells the model what the tool is for.', { default: '' }), ''),
  schema: json("The JSON Schema of the tool's arguments.", { label: 'the schema', required: true }),
  customParameters: json('Settings of your own, passed to your code.', { label: 'custom parameters' }),
  tags,
  maintainer,
};

export type AiTool = ResourceOf<typeof fields, ToolUses>;
export type AiToolFields = AiTool['fields'];

export const aiToolKind = defineKind<typeof fields, AiTool>({
  name: 'ai-tool',
  title: 'AITool',
  noun: 'AI tool',
  description: 'A function that a model may call.',
  home: 'project',
  key: { name: 'key', schema: s.text('What the model and AI variations call it. A new key is a new tool.', AI_KEY) },
  fields,
  firstInFiles: ['description', 'tags', 'maintainer'],
  implicitFields: { behind },
  // Whatever else it says, a file asks that no variation be left with an older version.
  link: (tool) => ({ ...tool, fields: { ...tool.fields, behind: [] } }),
  align: alignUses,
});
