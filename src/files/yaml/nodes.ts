import { type Alias, isAlias, isMap, isScalar, isSeq, type ParsedNode, type Scalar, visit, type YAMLMap } from 'yaml';
import type { Path } from '../../model/cursor.ts';
import { LIMITS } from '../limits.ts';
import { Unreadable } from '../unreadable.ts';
import { tooDeep, tooManyAliases, type YamlDocument } from './parse.ts';

export interface MapEntry {
  readonly key: ParsedNode;
  readonly value: ParsedNode | null;
  /** It comes through a merge key. */
  readonly inherited: boolean;
  /** A later key of the same name. */
  repeat?: ParsedNode;
}

/** Up to this size, looking through a map again costs less than remembering it. */
const SMALL_MAP = 32;

/** A scalar with no quotes and no tag, whose type its place in the schema decides. */
export function isPlain(node: unknown): node is Scalar.Parsed {
  return isScalar(node) && node.type === 'PLAIN' && node.tag === undefined;
}

export function isMergeKey(key: ParsedNode | null): boolean {
  return isScalar(key) && key.type === 'PLAIN' && key.source === '<<';
}

/** One document's nodes, seen through its aliases and merge keys. Throws `Unreadable`. */
export class Nodes {
  readonly document: YamlDocument;
  #targets?: Map<Alias, ParsedNode | undefined>;
  readonly #entries = new Map<YAMLMap.Parsed, Map<string, MapEntry>>();
  #mergedCount = 0;

  constructor(document: YamlDocument) {
    this.document = document;
  }

  /** What each alias stands for. The library would search the document anew for each. */
  get aliases(): ReadonlyMap<Alias, ParsedNode | undefined> {
    if (this.#targets) return this.#targets;
    const targets = new Map<Alias, ParsedNode | undefined>();
    const anchors = new Map<string, ParsedNode>();
    visit(this.document.contents, {
      Node(_key, node) {
        if (isAlias(node)) targets.set(node, anchors.get(node.source));
        else if (node.anchor !== undefined) anchors.set(node.anchor, node as ParsedNode);
      },
    });
    return (this.#targets = targets);
  }

  resolve(node: ParsedNode | null): ParsedNode | null {
    if (!isAlias(node)) return node;
    const target = this.aliases.get(node);
    if (target) return target;
    const hint = 'Set the anchor earlier in the same document, or put quotes around a text that starts with *.';
    // The name is not quoted, since it may be a password that starts with *.
    throw new Unreadable('There is no anchor of this name.', hint, node.range[0]);
  }

  entries(map: YAMLMap.Parsed, depth = 0): ReadonlyMap<string, MapEntry> {
    const known = this.#entries.get(map);
    if (known) return known;
    if (depth > LIMITS.depth) throw tooDeep(map.range[0]);
    const entries = new Map<string, MapEntry>();
    for (const { key, value } of map.items) {
      if (isMergeKey(key)) {
        for (const [name, entry] of this.#merged(key, value, depth)) {
          if (!entries.has(name)) entries.set(name, { ...entry, inherited: true });
        }
        continue;
      }
      const name = this.#nameOf(key, map);
      const earlier = entries.get(name);
      if (earlier && !earlier.inherited) earlier.repeat ??= key;
      else entries.set(name, { key, value, inherited: false });
    }
    if (map.anchor !== undefined || entries.size > SMALL_MAP) this.#entries.set(map, entries);
    return entries;
  }

  /** The offset of the value at `path`, or of the nearest thing around it, and how many steps could be taken. */
  find(path: Path, inKey = false): { readonly offset: number; readonly steps: number } {
    let node = this.document.contents;
    let offset = node?.range[0] ?? 0;
    for (const [steps, step] of path.entries()) {
      const parent = this.resolve(node);
      const entry = isMap(parent) ? this.entries(parent).get(String(step)) : undefined;
      const item = isSeq(parent) && typeof step === 'number' ? parent.items[step] : undefined;
      if (item) [node, offset] = [item, item.range[0]];
      else if (!entry) return { offset, steps };
      else {
        node = entry.value;
        const shown = !inKey && isScalar(node) && node.source !== '' ? node : entry.key;
        offset = shown.range[0];
      }
    }
    return { offset, steps: path.length };
  }

  #merged(key: ParsedNode, value: ParsedNode | null, depth: number): [string, MapEntry][] {
    const source = this.resolve(value);
    const maps = new Set(isSeq(source) ? source.items.map((item) => this.resolve(item)) : [source]);
    return [...maps].flatMap((each) => {
      if (!isMap(each)) throw new Unreadable('A merge key takes a set of fields.', 'Write <<: *anchor.', key.range[0]);
      const entries = this.entries(each, depth + 1);
      this.#mergedCount += entries.size;
      if (this.#mergedCount > LIMITS.aliasedValues) throw tooManyAliases(key.range[0]);
      return [...entries];
    });
  }

  #nameOf(key: ParsedNode | null, map: YAMLMap.Parsed): string {
    const name = this.resolve(key);
    if (isScalar(name)) return name.source;
    const hint = 'Put quotes around a text that starts with a bracket, such as "{{name}}".';
    throw new Unreadable('The name of a field must be text.', hint, (key ?? map).range[0]);
  }
}
