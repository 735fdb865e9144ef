// JSON can hold an integer with more digits than a JavaScript number keeps, such as a 64-bit id. flagplan compares it
// as the nearest number, and puts the vendor's own digits back whenever it writes that number.
import { joined, say } from '../model/sentence.ts';
import { Refusal } from './errors.ts';

export const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const MAY_HOLD_ONE = /(?:^|[[:,])\s*-?\d{16}/;

/** The long integers that a JSON text holds as numbers. */
export function longIntegersIn(json: string): string[] {
  const tokens = MAY_HOLD_ONE.test(json) ? (json.match(STRING_OR_NUMBER) ?? []) : [];
  return tokens.filter((token) => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)));
}

export class LongIntegers {
  /** The integers seen so far, by the number that each is read as. */
  readonly #seen = new Map<number, Set<string>>();

  learn(json: string): void {
    for (const digits of longIntegersIn(json))
      this.#seen.set(Number(digits), (this.#seen.get(Number(digits)) ?? new Set<string>()).add(digits));
  }

  /** The vendor's digits for each number in the JSON that has lost some of them. */
  roundedIn(json: string): string[] {
    const tokens = this.#seen.size === 0 ? [] : (json.match(STRING_OR_NUMBER) ?? []);
    return tokens.flatMap((token) => [...(this.#seen.get(Number(token)) ?? [])].filter((digits) => digits !== token));
  }

  /** The JSON with the digits that were seen. It refuses a number that several of them are read as. */
  restore(json: string): string {
    if (this.#seen.size === 0) return json;
    return json.replace(STRING_OR_NUMBER, (token) => {
      const [digits = token, ...others] = this.#seen.get(Number(token)) ?? [];
      if (others.length === 0) return digits;
      throw new Refusal(
        say`flagplan cannot tell ${joined([digits, ...others], ' from ')}, which are too long for a number, so this write could change one of them. Make them texts, or edit the value at the vendor.`,
      );
    });
  }
}
