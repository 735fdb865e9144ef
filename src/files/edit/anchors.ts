// An anchored value is also the value of its aliases. Before it is edited, the text is rearranged so that it no longer is.
import { type Alias, isMap, type ParsedNode } from 'yaml';
import type { Nodes } from '../yaml/nodes.ts';
import type { ValueSlot } from './replace.ts';
import { isBlockScalar, type SourceText, type Splice, UnsafeEdit } from './source.ts';

/** The edits after which the document means the same, and the slot holds a value of its own. Throws `UnsafeEdit`. */
export function unshare(
  source: SourceText,
  nodes: Nodes,
  slot: ValueSlot,
  node: ParsedNode,
  losesFields: boolean,
): Splice[] {
  // A field that comes through a merge key cannot be taken away.
  if (isMap(node) && !losesFields) return underMergeKey(source, slot, node);
  const [start, end] = [node.range[0], source.endOf(node)];
  const [anchor, value] = [`&${node.anchor ?? ''}`, source.text.slice(start, end)];
  const anchorAt = source.text.lastIndexOf(anchor, start);
  const [alias]: (Alias | undefined)[] = [...nodes.aliases].flatMap(([each, target]) => (target === node ? each : []));
  const isOneLine = !source.text.slice(anchorAt, end).includes('\n') && !isBlockScalar(node);
  if (!alias?.range || !isOneLine) {
    throw new UnsafeEdit(
      `the value to change has the anchor ${anchor}, and other places share it. Write it out in place of each *${node.anchor ?? ''} first`,
      source.text.slice(0, anchorAt).split('\n').length - 1,
    );
  }
  return [
    { start: anchorAt, end: anchorAt + anchor.length + 1, text: '' },
    { start: alias.range[0], end: alias.range[1], text: `${anchor} ${value}` },
  ];
}

/** `staging: &all {…}` becomes `staging: { <<: &all {…} }`, which leaves every alias as it is written. */
function underMergeKey(source: SourceText, { path, lead, indent, inFlow }: ValueSlot, node: ParsedNode): Splice[] {
  const end = source.endOf(node);
  const written = source.text.slice(lead, end);
  if (inFlow) return [{ start: lead, end, text: ` { <<:${written} }` }];
  const isItem = typeof path.at(-1) === 'number';
  const step = isItem ? '- '.length : source.style.step;
  const opening = isItem ? ' ' : `\n${' '.repeat(indent + step)}`;
  return [{ start: lead, end, text: `${opening}<<:${written.replace(/\n(?=.)/g, `\n${' '.repeat(step)}`)}` }];
}
