// Templates are expanded before any scalar is given a type, because only its final place in a document says whether
// `007` is a text or a number. So expansion works on values as they were typed, each of which knows where it stands.
import { isMap, isScalar, isSeq, Pair, type ParsedNode, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { isList, isObject, type Json } from '../../model/json.ts';
import { LIMITS } from '../limits.ts';
import { givenTwice, spend, valuesIn } from '../schema/values.ts';
import type { Unreadable } from '../unreadable.ts';
import type { ParsedDocument } from '../written.ts';
import { isPlain, Nodes } from '../yaml/nodes.ts';
import { tooDeep } from '../yaml/parse.ts';
import type { FileText } from '../yaml/places.ts';
import { membersOf } from '../yaml/render.ts';

/** Where something was typed. */
export interface Origin {
  readonly file: FileText;
  readonly offset: number;
  /** For a part of a template: the use that brought it into the document. */
  readonly use?: Use;
}

export interface Use {
  readonly template: string;
  /** Of the `use` field, which may itself be a part of another template. */
  readonly origin: Origin;
}

interface Common {
  readonly origin: Origin;
  /** How many values it holds. One that it holds twice counts twice, and a long text counts as several. */
  readonly size: number;
}

export interface ScalarValue extends Common {
  readonly type: 'scalar';
  /** Null for a key that has no value. */
  readonly node: Scalar.Parsed | null;
}

export interface List extends Common {
  readonly type: 'list';
  readonly items: readonly Value[];
}

export interface Mapping extends Common {
  readonly type: 'mapping';
  readonly members: ReadonlyMap<string, Member>;
  readonly isFlow?: boolean;
  /** Where the mapping stands that this one was merged over. A field that both lack is reported there. */
  readonly base?: Origin;
}

export interface Member {
  readonly key: ScalarValue;
  readonly value: Value;
  /** The template's value that this one replaces. */
  readonly hidden?: { readonly template: string; readonly value: Value };
}

export type Value = ScalarValue | List | Mapping;

export function scalarValue(node: Scalar.Parsed | null, origin: Origin): ScalarValue {
  return { type: 'scalar', node, origin, size: node ? valuesIn(node) : 1 };
}

/** A text that stays a text, as one in quotes does. */
export function textValue(text: string, origin: Origin): ScalarValue {
  return scalarValue(scalarNode(text, 'QUOTE_DOUBLE'), origin);
}

function scalarNode(source: string, type: Scalar.Type): Scalar.Parsed {
  return Object.assign(new Scalar(source), { source, type, range: [0, source.length, source.length] }) as Scalar.Parsed;
}

export function listOf(items: readonly Value[], origin: Origin): List {
  return { type: 'list', items, origin, size: items.reduce((sum, item) => sum + item.size, 1) };
}

export function mappingOf(
  members: Mapping['members'],
  { origin, isFlow, base }: Pick<Mapping, 'origin' | 'isFlow' | 'base'>,
): Mapping {
  let size = 1;
  for (const { key, value } of members.values()) size += key.size - 1 + value.size;
  return { type: 'mapping', members, origin, isFlow, base, size };
}

export function withoutMembers(mapping: Mapping, ...names: readonly string[]): Mapping {
  return mappingOf(new Map([...mapping.members].filter(([name]) => !names.includes(name))), mapping);
}

/** The member of a mapping, or the item of a list. */
export function childAt(value: Value | undefined, step: string | number): Value | undefined {
  if (value?.type === 'mapping') return value.members.get(String(step))?.value;
  return value?.type === 'list' && typeof step === 'number' ? value.items[step] : undefined;
}

/** True for a field with nothing after its colon. */
export function isBlank(value: Value): boolean {
  return value.type === 'scalar' && (value.node === null || (isPlain(value.node) && value.node.source === ''));
}

export function isNull(value: Value): boolean {
  return (
    isBlank(value) ||
    (value.type === 'scalar' && isPlain(value.node) && /^(?:~|null|Null|NULL)$/.test(value.node.source))
  );
}

/** The characters of a scalar. Undefined for null, a list or a mapping. */
export function textOf(value: Value | undefined): string | undefined {
  return value?.type === 'scalar' && !isNull(value) ? value.node?.source : undefined;
}

/** A document with its aliases and merge keys resolved. Keys that are given twice go to `repeats`. Throws `Unreadable`. */
export function valueOf({ file, nodes, budget, offset }: ParsedDocument, repeats: Unreadable[]): Value {
  const convert = (written: ParsedNode | null, around: number, depth: number, isBorrowed: boolean): Value => {
    const node = nodes.resolve(written);
    const origin = { file, offset: written?.range[0] ?? around };
    const isAliased = isBorrowed || node !== written;
    if (depth > LIMITS.depth) throw tooDeep(origin.offset);
    if (isAliased && node) spend(budget, node);
    const child = (each: ParsedNode | null, isInherited = false): Value =>
      convert(each, origin.offset, depth + 1, isAliased || isInherited);
    if (isSeq(node))
      return listOf(
        node.items.map((item) => child(item)),
        origin,
      );
    if (!isMap(node)) return scalarValue(isScalar(node) ? node : null, origin);

    const members = new Map<string, Member>();
    for (const [name, { key, value, inherited, repeat }] of nodes.entries(node)) {
      if (repeat) repeats.push(givenTwice(name, repeat, depth === 0));
      if (depth === 0 && name.startsWith('x-')) continue;
      const keyOrigin = { file, offset: key.range[0] };
      members.set(name, {
        key: scalarValue(nodes.resolve(key) as Scalar.Parsed, keyOrigin),
        value: child(value, inherited),
      });
    }
    return mappingOf(members, { origin, isFlow: node.flow });
  };
  return convert(nodes.document.contents, offset, 0, false);
}

/** Plain data, as if it had been typed at `origin`. */
export function fromJson(json: Json, origin: Origin): Value {
  if (isList(json))
    return listOf(
      json.map((item) => fromJson(item, origin)),
      origin,
    );
  if (typeof json === 'string') return textValue(json, origin);
  if (!isObject(json)) return scalarValue(scalarNode(String(json), 'PLAIN'), origin);
  const members = membersOf(json).map(
    ([name, member]) => [name, { key: textValue(name, origin), value: fromJson(member, origin) }] as const,
  );
  return mappingOf(new Map(members), { origin });
}

/** A value as the parser would give it, so that it is read exactly as a document without templates is. */
export function toNodes(root: Value): Nodes {
  const convert = (value: Value): unknown => {
    if (value.type === 'scalar') return value.node;
    const range = [0, 0, 0];
    if (value.type === 'list') return Object.assign(new YAMLSeq(), { items: value.items.map(convert), range });
    const items = [...value.members.values()].map((member) => new Pair(member.key.node, convert(member.value)));
    return Object.assign(new YAMLMap(), { items, flow: value.isFlow, range });
  };
  return new Nodes({ contents: convert(root) as ParsedNode, range: [0, 0, 0] });
}
