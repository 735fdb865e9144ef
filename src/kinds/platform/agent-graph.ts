import { quoted } from '../../model/cursor.ts';
import { equal, type JsonObject, unique } from '../../model/json.ts';
import { describeJsonChange } from '../../model/json-diff.ts';
import type { FieldSpec } from '../../model/kind.ts';
import * as s from '../../model/schema.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { present } from '../codec.ts';
import { AI_KEY } from '../common-schemas.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { description, type Field, field, name } from '../fields.ts';
import { maintainer } from '../maintainer.ts';

export type Edge = { readonly key: string; readonly from: string; readonly to: string; readonly handoff?: JsonObject };

const AI_CONFIG = { kind: 'ai-config' };

const schema = s.list(
  s.object({
    key: s.nonEmptyText('What identifies the edge. Omitted: FROM-TO.'),
    from: s.required(s.nonEmptyText('The key of the AI config that hands over.')),
    to: s.required(s.nonEmptyText('The key of the AI config that takes over.')),
    handoff: s.anyObject('Passed to your code with the hand-over.'),
  }),
  'Which AI config can hand over to which. Their order does not count.',
  { default: [] },
);

const usualKey = ({ from, to }: Pick<Edge, 'from' | 'to'>): string => `${from}-${to}`;
const ends = ({ from, to }: Edge): Sentence => say`from ${from} to ${to}`;

const spec: FieldSpec<Edge> = {
  shape: 'set',
  identify: ({ key }) => key,
  normalise: ({ from, to, handoff = {} }) => [from, to, handoff],
  describe: (changes, { is }) =>
    changes.flatMap(({ before, after }) => {
      if (!after) return before ? say`the edge ${ends(before)} ${is} removed` : [];
      if (!before) return say`an edge ${ends(after)} ${is} added`;
      const [old, next] = [before.handoff ?? {}, after.handoff ?? {}];
      return [
        ...(usualKey(before) === usualKey(after)
          ? []
          : [say`the edge ${ends(before)} ${is} moved, to lead ${ends(after)}`]),
        ...(equal(old, next) ? [] : [say`the handoff ${ends(after)} ${is} changed: ${describeJsonChange(old, next)}`]),
      ];
    }),
};

const edges: Field<readonly Edge[], s.TypeOf<typeof schema>> = {
  ...spec,
  schema,
  empty: () => [],
  decode(written, at) {
    const decoded = written.map((edge) => present({ ...edge, key: edge.key ?? usualKey(edge) }));
    for (const [index, { key }] of decoded.entries()) {
      if (decoded.findIndex((each) => each.key === key) === index) continue;
      at.at(index).error(`Two edges have the key ${quoted(key)}.`, 'Remove one, or give it a key of its own.');
    }
    return decoded;
  },
  encode: (list) => list.map(({ key, ...edge }) => present({ key: key === usualKey(edge) ? undefined : key, ...edge })),
  refersTo: [AI_CONFIG],
  names: (list) => unique(list.flatMap(({ from, to }) => [from, to])).map((key) => ({ ...AI_CONFIG, key })),
};

const fields = {
  name,
  description,
  root: field(s.nonEmptyText('The key of the AI config at which the graph starts.'), '', {
    label: 'the root',
    refersTo: [AI_CONFIG],
    names: (key) => (key === '' ? [] : [{ ...AI_CONFIG, key }]),
  }),
  edges,
  maintainer,
};

export type AgentGraph = ResourceOf<typeof fields>;

export const agentGraphKind = defineKind({
  name: 'agent-graph',
  title: 'AgentGraph',
  noun: 'agent graph',
  description: 'AI configs that hand work over to each other. LaunchDarkly only.',
  home: 'project',
  group: 'platform',
  key: { name: 'key', schema: s.text('What your code calls it.', AI_KEY) },
  fields,
  check: ({ fields: { root, edges: list } }) =>
    list?.length && !root
      ? [{ field: 'edges', message: say`A graph with edges needs a root. Add root to the file.` }]
      : [],
});
