// Carries the difference between two renderings of a document over to the text that a person wrote. What the two
// agree on is not touched, however it is spelt.
import { isAlias, isMap, isSeq, type ParsedNode, type YAMLMap, type YAMLSeq } from 'yaml';
import { equal, isList, isObject, type Json, type JsonObject, own } from '../../model/json.ts';
import { isMergeKey, Nodes } from '../yaml/nodes.ts';
import { parseInFull } from '../yaml/parse.ts';
import { blockLines, flowPair, flowText, isLiteral, isScalarValue, membersOf, scalarText } from '../yaml/render.ts';
import { alignItems } from './align.ts';
import { unshare } from './anchors.ts';
import { arrangeBlock, arrangeFlow, type Placement, type Span } from './arrange.ts';
import { putRendering, quoteOf, replaceValue, type ValueSlot } from './replace.ts';
import { leadOf, SourceText, type Splice, UnsafeEdit } from './source.ts';

/** `text` holds one document, which means `before`. Throws `UnsafeEdit`. */
export function patchDocument(text: string, before: JsonObject, after: JsonObject): string {
  const source = new SourceText(text.endsWith('\n') ? text : `${text}\n`);
  const [document] = parseInFull(source.text, true);
  if (!document) throw new UnsafeEdit('its document is gone');
  const root = { node: document.contents, path: [], lead: 0, indent: 0, inFlow: false };
  const patcher = new Patcher(source, new Nodes(document));
  const splices = patcher.patch(root, before, after);
  const patched = patcher.unsharing
    ? patchDocument(source.spliced(patcher.unsharing), before, after)
    : source.spliced(splices);
  return text.endsWith('\n') ? patched : patched.replace(/\n$/, '');
}

class Patcher {
  /** Set once a value to change turns out to be shared. These edits must be made first, and the patch worked out anew. */
  unsharing?: Splice[];
  readonly #source: SourceText;
  readonly #nodes: Nodes;
  readonly #shared: ReadonlySet<ParsedNode | undefined>;

  constructor(source: SourceText, nodes: Nodes) {
    this.#source = source;
    this.#nodes = nodes;
    this.#shared = new Set(nodes.aliases.values());
  }

  patch(slot: ValueSlot, before: Json | undefined, after: Json): Splice[] {
    const { node } = slot;
    if (equal(before, after)) return [];
    if (this.#mustUnshare(slot, before, after)) return [];
    let splices: Splice[] | undefined;
    if (isMap(node) && isObject(after)) splices = this.#map(node, slot, isObject(before) ? before : {}, after);
    else if (isSeq(node) && isList(before) && isList(after)) splices = this.#list(node, slot, before, after);
    else if (isAlias(node) && isObject(before) && isObject(after))
      splices = this.#override(node.source, slot, before, after);
    return splices ?? replaceValue(this.#source, slot, before, after);
  }

  /** True if aliases share the value that is about to change. It then sets `unsharing`. */
  #mustUnshare(slot: ValueSlot, before: Json | undefined, after: Json | undefined): boolean {
    if (!slot.node || !this.#shared.has(slot.node)) return false;
    this.unsharing ??= unshare(this.#source, this.#nodes, slot, slot.node, losesFields(before, after));
    return true;
  }

  /** Turns an alias into a merge key, with what differs beside it. */
  #override(anchor: string, slot: ValueSlot, before: JsonObject, after: JsonObject): Splice[] | undefined {
    const changed = membersOf(withBlanks(before, after)).filter(([key, value]) => !equal(own(before, key), value));
    const lost = losesFields(before, after);
    if (lost || slot.inFlow || typeof slot.path.at(-1) === 'number' || !isMap(this.#nodes.resolve(slot.node)))
      return undefined;
    const { style } = this.#source;
    const indent = slot.indent + style.step;
    const lines = changed.map(([key, value]) => blockLines(value, { path: [...slot.path, key], indent, style }));
    return putRendering(this.#source, slot, {
      head: '',
      body: `${' '.repeat(indent)}<<: *${anchor}\n${lines.join('')}`,
    });
  }

  #map(node: YAMLMap.Parsed, { path }: ValueSlot, before: JsonObject, wanted: JsonObject): Splice[] | undefined {
    const source = this.#source;
    const merges = node.items.some(({ key }) => isMergeKey(key));
    const after = merges ? withBlanks(before, wanted) : wanted;
    const names = new Map([...this.#nodes.entries(node)].map(([name, { key }]) => [key, name]));
    const members = node.items.map((pair) => ({ start: pair.key.range[0], end: source.endOfPair(pair) }));
    const indent = this.#column(members);
    const inFlow = node.flow === true;

    const order: (Placement & { readonly name?: string })[] = node.items.flatMap((pair, origin) => {
      const name = names.get(pair.key);
      if (name === undefined) return { origin, splices: [] };
      const [old, value] = [own(before, name), own(after, name)];
      const slot = { node: pair.value, path: [...path, name], lead: leadOf(pair), indent, inFlow };
      if (value === undefined && old !== undefined) this.#mustUnshare(slot, old, value);
      if (value === undefined) return old === undefined ? { name, origin, splices: [] } : [];
      return { name, origin, splices: this.patch(slot, old, value) };
    });
    let position = merges ? order.findIndex(({ name }) => name === undefined) : -1;
    for (const [name, value] of membersOf(after)) {
      const written = order.findIndex((placed) => placed.name === name);
      if (written >= 0) position = written;
      if (written >= 0 || equal(own(before, name), value)) continue;
      const text = inFlow
        ? flowPair(name, value)
        : blockLines(value, { path: [...path, name], indent, style: source.style });
      order.splice(++position, 0, { name, text });
    }
    return this.#arrange(node, members, order);
  }

  #list(
    node: YAMLSeq.Parsed,
    { path }: ValueSlot,
    before: readonly Json[],
    after: readonly Json[],
  ): Splice[] | undefined {
    if (node.items.length !== before.length) return undefined;
    const source = this.#source;
    const inFlow = node.flow === true;
    const tokens = node.srcToken?.type === 'block-seq' ? node.srcToken.items : [];
    const dashes = tokens.flatMap(({ start }) => start.filter(({ type }) => type === 'seq-item-ind'));
    const members = node.items.map((item, index) => ({
      start: dashes[index]?.offset ?? item.range[0],
      end: source.endOf(item),
    }));
    const indent = this.#column(members);
    const quotes = new Set(node.items.map(quoteOf));
    const [quote] = quotes.size === 1 && node.items.length > 1 ? quotes : [];

    const order = alignItems(before, after).map((origin, index): Placement => {
      const value = after[index] ?? null;
      const position = { path: [...path, index], indent, style: source.style };
      if (origin !== undefined) {
        const slot = { ...position, node: node.items[origin] ?? null, lead: (members[origin]?.start ?? 0) + 1, inFlow };
        return { origin, splices: this.patch(slot, before[origin], value) };
      }
      if (!isScalarValue(value) || isLiteral(value))
        return { text: inFlow ? flowText(value) : blockLines(value, position) };
      const text = scalarText(value, inFlow, quote);
      return { text: inFlow ? text : `${' '.repeat(indent)}- ${text}\n` };
    });
    return this.#arrange(node, members, order);
  }

  #column([first]: readonly Span[]): number {
    return first ? first.start - this.#source.lineStart(first.start) : 0;
  }

  /** The edits that put the members in this order, or `undefined` if the whole collection must be written anew. */
  #arrange(
    node: YAMLMap.Parsed | YAMLSeq.Parsed,
    members: readonly Span[],
    order: readonly Placement[],
  ): Splice[] | undefined {
    const staying = order.filter((placed) => 'origin' in placed).filter(({ origin }, index) => origin === index);
    if (staying.length === members.length && staying.length === order.length)
      return staying.flatMap(({ splices }) => splices);
    if (members.length === 0 || order.length === 0) return undefined;
    if (!node.flow) return [arrangeBlock(this.#source, members, order)];
    // `[segment: a]` holds a map that has no braces to put more in.
    return node.srcToken?.type === 'flow-collection'
      ? [arrangeFlow(this.#source, members, order, node.range[1] - 1)]
      : undefined;
  }
}

/** What a merge key brings in cannot be removed, only overridden with a value that means the same as none. */
function withBlanks(before: JsonObject, after: JsonObject): JsonObject {
  const removed = membersOf(before).filter(([key]) => own(after, key) === undefined);
  return { ...after, ...Object.fromEntries(removed.map(([key, value]) => [key, blankOf(value)])) };
}

/** True if no override beside a merge key can turn one value into the other. */
function losesFields(before: Json | undefined, after: Json | undefined): boolean {
  if (!isObject(before) || !isObject(after)) return true;
  return membersOf(before).some(([key, value]) => own(after, key) === undefined && blankOf(value) === undefined);
}

function blankOf(value: Json): Json | undefined {
  return isList(value) ? [] : value === true ? false : undefined;
}
