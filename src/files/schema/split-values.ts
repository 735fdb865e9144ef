import type { ParsedNode, YAMLMap } from 'yaml';
import { type Cursor, quoted } from '../../model/cursor.ts';
import { own } from '../../model/json.ts';
import type { Schema } from '../../model/schema.ts';
import { isPlain } from '../yaml/nodes.ts';
import { listMeantBy, numberMeantBy } from './doubts.ts';
import { allows, childOf } from './shape.ts';

const NO_PIECES: ReadonlySet<ParsedNode> = new Set();

/**
 * Between braces a comma ends a value, so `{ in: NO, SE }` and `{ true: 12,5 }` each hold a key with no value. This
 * reports the value that was split, and returns the keys that are pieces of it.
 */
export function reportSplitValues(map: YAMLMap.Parsed, schema: Schema, here: () => Cursor): ReadonlySet<ParsedNode> {
  if (!map.flow || map.items.every(({ value }) => value !== null)) return NO_PIECES;
  const pieces = new Set<ParsedNode>();
  // A JSON value may have any key, and null for it. It is valid as it is, so it gets a warning and keeps its pieces.
  const isFreeForm = schema.additionalProperties !== false && childOf(schema, '').type === undefined;
  const isPiece = (name: string): boolean =>
    isFreeForm ||
    (schema.additionalProperties === false ? !own(schema.properties, name) : !mayBeEmpty(childOf(schema, name)));
  for (const [index, { key, value }] of map.items.entries()) {
    if (!isPlain(key) || !isPlain(value) || value.source === '') continue;
    let [text, end] = [value.source, value.range[1]];
    for (let next = index + 1; next < map.items.length; next++) {
      const { key: piece, value: given } = map.items[next] ?? {};
      if (given !== null || !isPlain(piece) || !isPiece(piece.source)) break;
      [text, end] = [`${text},${piece.range[0] > end + 1 ? ' ' : ''}${piece.source}`, piece.range[1]];
      if (!isFreeForm) pieces.add(piece);
    }
    if (text === value.source) continue;
    const message = `Between braces, a comma ends a value, so ${quoted(text)} is not one.`;
    const [at, hint] = [here().at(key.source), wayToWrite(text, childOf(schema, key.source))];
    if (isFreeForm) at.warn(message, hint);
    else at.error(message, hint);
  }
  return pieces;
}

function mayBeEmpty(schema: Schema): boolean {
  return allows(schema, 'null') || schema.default !== undefined;
}

function wayToWrite(text: string, schema: Schema): string {
  const number = allows(schema, 'number') ? numberMeantBy(text) : undefined;
  if (number !== undefined) return `Write ${number}.`;
  return schema.type !== undefined && allows(schema, 'array')
    ? `For a list, write ${listMeantBy(text)}.`
    : 'Put quotes around it.';
}
