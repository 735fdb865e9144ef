import jsonPatch, { type Operation } from 'fast-json-patch';
import { isRecord } from '../../core/schema.ts';
import { bodyOf, type Call } from './call.ts';
import { ApiError, invalid } from './errors.ts';
import { Fields, listOf, matching, object, oneOf, shape, text } from './input.ts';

/** A JSON patch or a merge patch. Both edit a resource as its GET shows it. */
export type DocumentPatch = { comment?: string } & ({ operations: Operation[] } | { merge: Record<string, unknown> });

const pointer = matching(/^\//, 'a JSON pointer');

const operation = shape((input) => {
  const op = input.get('op', oneOf('add', 'remove', 'replace', 'move', 'copy', 'test'));
  input.get('path', pointer);
  if (op === 'move' || op === 'copy') input.get('from', pointer);
  return input.raw as unknown as Operation;
});

/** For the routes that take only a bare array of operations. */
export function readBarePatch(call: Call): DocumentPatch {
  return { operations: listOf(operation)(call.request.body, 'patch') };
}

export function readDocumentPatch(call: Call): DocumentPatch {
  if (Array.isArray(call.request.body)) return readBarePatch(call);
  const body = bodyOf(call);
  if (body.has('instructions')) invalid('Invalid JSON patch. A semantic patch needs its domain-model in Content-Type');
  const comment = body.maybe('comment', text);
  if (body.has('patch')) return { comment, operations: body.list('patch', operation) };
  return { comment, merge: body.maybe('merge', object) ?? body.raw };
}

/** The top-level fields that a patch writes, whether or not it changes them. */
export function writtenFields(patch: DocumentPatch): string[] {
  if ('merge' in patch) return Object.keys(patch.merge);
  return patch.operations
    .filter(({ op }) => op !== 'test')
    .flatMap((step) => (step.op === 'move' ? [step.from, step.path] : step.path))
    .map((path) => path.split('/')[1] ?? '');
}

export function applyDocumentPatch(resource: object, patch: DocumentPatch): Fields {
  const document: unknown = JSON.parse(JSON.stringify(resource));
  if ('merge' in patch) return new Fields(merge(document, patch.merge));
  for (const step of patch.operations) {
    try {
      applyOperation(document, step);
    } catch (error) {
      // The library appends the whole document to its message.
      const reason = (error as Error).message.split('\n')[0];
      throw new ApiError(400, `Cannot ${step.op} ${step.path}: ${reason}`, { code: 'invalid_patch' });
    }
  }
  return new Fields(document);
}

/** Refuses a patched document in which a field that is fixed at creation no longer has its value. */
export function refuseChangeOf(document: Fields, fixed: Record<string, string>): void {
  for (const [name, value] of Object.entries(fixed))
    if (document.raw[name] !== value) invalid(`${name} cannot be changed`);
}

/** Unlike the standard, LaunchDarkly lets `replace` name an absent or unknown field, as long as its parent exists. */
function applyOperation(document: unknown, step: Operation): void {
  if (step.op === 'replace') {
    const parent = step.path.split('/').slice(1, -1).reduce(childOf, document);
    if (isRecord(parent)) return applyOperation(document, { ...step, op: 'add' });
  }
  jsonPatch.applyOperation(document, step, true);
}

function childOf(parent: unknown, component: string): unknown {
  const name = jsonPatch.unescapePathComponent(component);
  return parent != null && Object.hasOwn(parent, name) ? (parent as Record<string, unknown>)[name] : undefined;
}

function merge(target: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  const merged = new Map(isRecord(target) ? Object.entries(target) : []);
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else merged.set(name, merge(merged.get(name), value));
  }
  return Object.fromEntries(merged);
}
