import type { Sentence } from '../../../model/sentence.ts';
import type { Instruction } from '../patch.ts';

/** Instructions for one request. */
export class PatchBuilder {
  readonly instructions: Instruction[] = [];
  /** The first part of the change that instructions cannot make. Once it is set, they must not be sent. */
  obstacle: Sentence | undefined;

  add(...instructions: readonly Instruction[]): void {
    this.instructions.push(...instructions);
  }

  cannot(what: Sentence): void {
    this.obstacle ??= what;
  }
}
