import { type Json, type JsonObject, own } from '../../model/json.ts';
import { escapeStep } from '../../model/pointer.ts';
import type { Resource } from '../../model/resource.ts';
import type { Sentence } from '../../model/sentence.ts';
import type { Path, Request } from '../http/index.ts';
import { listChanges } from '../lists.ts';
import type { Update } from '../mapping.ts';

export type Instruction = JsonObject & { readonly kind: string };

export type Operation = {
  readonly op: 'add' | 'remove' | 'replace' | 'move' | 'test';
  readonly path: string;
  readonly from?: string;
  readonly value?: Json;
};

export interface SemanticPatch {
  readonly path: Path;
  readonly environment?: string;
  readonly instructions: readonly Instruction[];
}

interface JsonPatch {
  readonly path: Path;
  readonly operations: readonly Operation[];
  /** The part of the change that no instruction can make, as the subject of a sentence. */
  readonly because: Sentence;
  /** The nearest that instructions can do, for an approval request, which takes nothing else. */
  readonly instead?: readonly Instruction[];
}

/** One atomic request. */
export type Patch = SemanticPatch | JsonPatch;

const SEMANTIC = { 'content-type': 'application/json; domain-model=launchdarkly.semanticpatch' };

/** A list of one semantic patch, or of none if there are no instructions. */
export function semantic(path: Path, instructions: readonly Instruction[], environment?: string): SemanticPatch[] {
  return instructions.length === 0 ? [] : [{ path, environment, instructions }];
}

export function requestOf(patch: Patch, comment?: string): Request {
  const { path } = patch;
  if ('operations' in patch) return { method: 'PATCH', path, body: { comment, patch: patch.operations } };
  const body = { comment, environmentKey: patch.environment, instructions: patch.instructions };
  return { method: 'PATCH', path, headers: SEMANTIC, body };
}

/** The update style that sends a JSON patch of the fields that change, with a comment. */
export function jsonPatch({ path, live, changed, comment }: Update<Resource, object>): Request[] {
  const patch = assignments(live.native, changed);
  return patch.length === 0 ? [] : [{ method: 'PATCH', path, body: { comment, patch } }];
}

/** For a route that takes a JSON patch as a bare list, and so no comment. */
export function barePatchOf(path: Path, native: object, values: JsonObject): Request[] {
  const body = assignments(native, values);
  return body.length === 0 ? [] : [{ method: 'PATCH', path, body }];
}

/** The operations that give these values to the top-level properties of a resource. An undefined one is removed. */
function assignments(native: object, values: JsonObject): Operation[] {
  return Object.entries(values).flatMap(([name, value]) =>
    assign(pointer(name), own(native as JsonObject, name), value),
  );
}

export function pointer(...segments: readonly (string | number)[]): string {
  return segments.map((each) => `/${escapeStep(String(each))}`).join('');
}

/** The operations that set a property or, given no value, remove it. Removing an absent one would be an error. */
export function assign(path: string, current: Json | undefined, value: Json | undefined): Operation[] {
  if (value === undefined) return current === undefined ? [] : [{ op: 'remove', path }];
  return [{ op: current === undefined ? 'add' : 'replace', path, value }];
}

/** Whether the target has a value for a field, and it is not the live one. */
export function differs<T extends string | number | boolean | null>(
  live: T | undefined,
  target: T | undefined,
): target is T {
  return target !== undefined && target !== live;
}

export function tagInstructions(live: readonly string[] = [], target = live): Instruction[] {
  const { lost, gained } = listChanges(live, target);
  return [...withValues('removeTags', lost), ...withValues('addTags', gained)];
}

/** An instruction that takes a list of values, or none if the list is empty. */
export function withValues(kind: string, values: readonly string[]): Instruction[] {
  return values.length === 0 ? [] : [{ kind, values }];
}
