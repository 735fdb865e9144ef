// Ties the parts to what people get: the vendor's SDK must serve what the parts say, and by law 5 a percentage that a
// revert brings back must pick the same users as before.
import { CONTEXTS, type Part, type Provider, type State, type Value } from '../project.ts';
import type { Served } from '../vendors/sandbox.ts';
import { decidingPart, possibleValues } from './served.ts';
import { Violation } from './violation.ts';

export class SdkAgreement {
  readonly #provider: Provider;
  /** By a part and its percentage: what each context that reached it was served. */
  readonly #splits = new Map<string, Map<string, unknown>>();

  constructor(provider: Provider) {
    this.#provider = provider;
  }

  check(live: State, served: Served) {
    for (const [unit, values] of Object.entries(served)) {
      for (const [index, context] of CONTEXTS.entries()) {
        const [value, possible] = [values[index], possibleValues(live, unit, context, this.#provider)];
        const serves = `${unit} serves ${context.key} ${value}`;
        if (!possible.includes(value))
          throw new Violation('served', `${serves}, and its rules say ${possible.join(' or ')}.`);
        if (possible.length === 1) continue;

        const part = decidingPart(live, unit, context)!;
        const name = `${part}=${live[part]}`;
        const split = this.#splits.get(name) ?? new Map();
        if ((split.get(context.key) ?? value) !== value)
          throw new Violation('same users', `Law 5: ${part} is at ${live[part]}% as before, and yet ${serves}.`);
        this.#splits.set(name, split.set(context.key, value));
      }
    }
  }

  /** For a value that a part gets in another way than by a revert, which may pick other users. */
  startAfresh(part: Part, value: Value) {
    this.#splits.delete(`${part}=${value}`);
  }
}
