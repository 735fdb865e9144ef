import { isAlias, isMap, isScalar, isSeq, type ParsedNode, type YAMLMap } from 'yaml';
import { Cursor, type Problem, quoted } from '../../model/cursor.ts';
import { type Json, type JsonObject, setOwn } from '../../model/json.ts';
import type { Schema } from '../../model/schema.ts';
import { LIMITS } from '../limits.ts';
import { Unreadable } from '../unreadable.ts';
import { isPlain, type Nodes } from '../yaml/nodes.ts';
import { tooDeep, tooManyAliases } from '../yaml/parse.ts';
import { doubtAbout } from './doubts.ts';
import { readScalar } from './scalars.ts';
import { childOf } from './shape.ts';
import { reportSplitValues } from './split-values.ts';

/** Shared by the documents of a file. */
export interface AliasBudget {
  left: number;
}

export interface Reading {
  readonly value: Json;
  readonly problems: Problem[];
  /** Keys that are given twice, which no path can tell apart. */
  readonly repeats: Unreadable[];
}

const CHARACTERS_PER_VALUE = 32;

/** A document as plain data, each scalar read as its place in the schema asks. Throws `Unreadable`. */
export function readValue(nodes: Nodes, root: Schema, budget: AliasBudget): Reading {
  const problems: Problem[] = [];
  const repeats = new Map<ParsedNode, Unreadable>();
  const path: (string | number)[] = [];
  const here = (): Cursor => new Cursor(problems, [...path]);

  function read(written: ParsedNode | null, schema: Schema, borrowed: boolean): Json {
    const node = nodes.resolve(written);
    const aliased = borrowed || isAlias(written);
    if (path.length > LIMITS.depth) throw tooDeep(written?.range[0] ?? 0);
    if (aliased && node) spend(budget, node);
    if (isSeq(node)) return node.items.map((item, index) => readChild(index, item, schema, aliased));
    if (isMap(node)) return readMap(node, schema, aliased);
    if (!isScalar(node)) return readScalar('', true, schema, here);
    const value = readScalar(node.source, isPlain(node), schema, here);
    const doubt = isPlain(node) ? doubtAbout(node, value, schema, typeof path.at(-1) === 'number') : undefined;
    if (doubt) here().warn(doubt.message, doubt.hint);
    return value;
  }

  function readChild(step: string | number, node: ParsedNode | null, parent: Schema, aliased: boolean): Json {
    path.push(step);
    const value = read(node, childOf(parent, step), aliased);
    path.pop();
    return value;
  }

  function readMap(map: YAMLMap.Parsed, schema: Schema, aliased: boolean): JsonObject {
    const members: Record<string, Json> = {};
    const pieces = reportSplitValues(map, schema, here);
    for (const [name, { key, value, inherited, repeat }] of nodes.entries(map)) {
      if (pieces.has(key)) continue;
      if (repeat) repeats.set(repeat, givenTwice(name, repeat, path.length === 0));
      // What stands under `x-` is read where an alias brings it in, by the schema of that place.
      if (path.length === 0 && name.startsWith('x-')) continue;
      setOwn(members, name, readChild(name, value, schema, aliased || inherited));
    }
    return members;
  }

  const value = read(nodes.document.contents, root, false);
  return { value, problems, repeats: [...repeats.values()] };
}

export function givenTwice(name: string, key: ParsedNode, atTop: boolean): Unreadable {
  const hint = atTop ? 'Keep one of the two, or put a line with --- between two documents.' : 'Keep one of the two.';
  return new Unreadable(`${quoted(name)} is given twice.`, hint, key.range[0]);
}

/** What so many characters add to a count of values. */
export function valuesInText(length: number): number {
  return length / CHARACTERS_PER_VALUE;
}

/** What a node counts for by itself, without its items or members. */
export function valuesIn(node: ParsedNode): number {
  return 1 + (isScalar(node) ? Math.floor(valuesInText(node.source.length)) : 0);
}

export function spend(budget: AliasBudget, node: ParsedNode): void {
  budget.left -= valuesIn(node);
  if (budget.left < 0) throw tooManyAliases(node.range[0]);
}
