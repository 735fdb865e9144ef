import type { Call } from './call.ts';
import { invalid } from './errors.ts';
import { Fields, fields, listOf, text } from './input.ts';
import { lookUp } from './lists.ts';

export interface SemanticPatch {
  instructions: Fields[];
  environmentKey?: string;
  comment?: string;
}

/** What each kind of instruction does to a working copy. */
export type Instructions<Copy> = Record<string, (copy: Copy, input: Fields) => void>;

export function isSemanticPatch(call: Call): boolean {
  return /;\s*domain-model=launchdarkly\.semanticpatch\b/.test(call.request.headers['content-type'] ?? '');
}

export function readSemanticPatch(call: Call): SemanticPatch {
  const body = new Fields(call.request.body);
  return {
    instructions: body.get('instructions', instructionList),
    environmentKey: body.maybe('environmentKey', text),
    comment: body.maybe('comment', text),
  };
}

/** For the routes that take nothing else, and still insist on the content type. */
export function readStrictSemanticPatch(call: Call): SemanticPatch {
  if (!isSemanticPatch(call)) invalid('Invalid JSON patch. A semantic patch needs its domain-model in Content-Type');
  return readSemanticPatch(call);
}

export function instructionList(value: unknown, path: string): Fields[] {
  const instructions = listOf(fields)(value, path);
  return instructions.length > 0 ? instructions : invalid(`${path} must not be empty`);
}

export function kindOf(instruction: Fields): string {
  return instruction.get('kind', text);
}

export function runInstruction<Copy>(table: Instructions<Copy>, copy: Copy, instruction: Fields): void {
  const run = lookUp(table, kindOf(instruction)) ?? invalid(`Unknown instruction kind "${kindOf(instruction)}"`);
  run(copy, instruction);
}
