import { type Cursor, quoted, suggestion } from '../../model/cursor.ts';
import type { VariationRef } from './types.ts';

/** A reference to a variation, as it is written. */
export type Handle = string | number | boolean;

/** How the documents of one kind refer to a resource's variations. */
export interface Naming {
  /** The variations that a handle could mean. The handle is valid if there is exactly one. */
  meanings(handle: Handle): readonly VariationRef[];
  /** The best handle for a variation. It must also be valid as text, since a rollout uses it as a key. */
  handle(ref: VariationRef): Handle;
  /** The best handle of each variation, for suggestions. */
  handles(): readonly Handle[];
  /** The variations that the document declares, if it is known to have exactly two. */
  readonly pair?: readonly VariationRef[];
}

export function resolve(handle: Handle, naming: Naming, at: Cursor, owner = ''): VariationRef {
  const [ref, ...others] = naming.meanings(handle);
  const text = String(handle);
  if (ref === undefined) {
    at.error(`There is no variation ${quoted(text)}${owner}.`, suggestion(text, naming.handles().map(String)));
  } else if (others.length > 0) {
    const message = `${quoted(text)} could mean ${others.length + 1} variations${owner}.`;
    at.error(message, 'Give the one that you mean an id, and write that here.');
  }
  return ref ?? text;
}

/** The first of the handles already written that still means this variation, or else the best one. */
export function handleFor(ref: VariationRef, naming: Naming, ...written: readonly unknown[]): Handle {
  const kept = written.filter(isHandle).find((handle) => {
    const meanings = naming.meanings(handle);
    return meanings.length === 1 && meanings[0] === ref;
  });
  return kept ?? naming.handle(ref);
}

export function isHandle(value: unknown): value is Handle {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
}
