// A few short lines can stand for more values than memory holds: in one document, or in many that each look harmless.
import { quoted } from '../../model/cursor.ts';
import { digits } from '../../model/sentence.ts';
import { LIMITS } from '../limits.ts';
import type { Fault, Template } from './definition.ts';

/** By template: how many values its users have gained, beyond the allowance that each document has. */
export type Excesses = Map<string, number>;

const HINT = 'Repeat parameters less often inside nested templates, and keep long lists of keys in a segment.';

/** Counts the values that expansion adds to one document. */
export class Budget {
  readonly #excesses: Excesses;
  readonly #used = new Map<string, Template>();
  #spent = 0;
  /** Of the templates used so far, the one whose other users have gained the most. */
  #busiest?: Template;

  constructor(excesses: Excesses = new Map()) {
    this.#excesses = excesses;
  }

  get used(): Template[] {
    return [...this.#used.values()];
  }

  use(template: Template): void {
    this.#used.set(template.key, template);
    if (this.#excessOf(template) > this.#excessOf(this.#busiest)) this.#busiest = template;
  }

  /** Returns the limit that these further values pass, if any. */
  spend(values: number): Omit<Fault, 'origin'> | undefined {
    this.#spent += values;
    if (this.#spent > LIMITS.expandedValues) {
      const message = `Expanding this document would add more than ${digits(LIMITS.expandedValues)} values to it.`;
      return { message, hint: HINT };
    }
    const about = this.#busiest;
    if (!about || this.#excess === 0 || this.#excessOf(about) + this.#excess <= LIMITS.excessPerTemplate)
      return undefined;
    const message = `The large documents that use the template ${quoted(about.key)} would gain more than ${digits(LIMITS.excessPerTemplate)} values together.`;
    return { message, hint: HINT, about };
  }

  /** Charges this document to its templates. One that was refused counts too, so that the next is refused sooner. */
  settle(): void {
    for (const template of this.used) this.#excesses.set(template.key, this.#excessOf(template) + this.#excess);
  }

  get #excess(): number {
    return Math.max(0, Math.min(this.#spent, LIMITS.expandedValues) - LIMITS.expansionAllowance);
  }

  #excessOf(template: Template | undefined): number {
    return template ? (this.#excesses.get(template.key) ?? 0) : 0;
  }
}
