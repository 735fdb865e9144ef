// What it takes to translate between a file's clauses and GrowthBook's conditions, beyond the clauses themselves.
import { groupBy, type Json, own, unique } from '../../../model/json.ts';
import { longIntegersIn } from '../../long-integers.ts';
import { isLongInteger, operandsIn, parseExactly } from './text.ts';

/** The organisation's groups and attributes, as seen from one environment. */
export interface Vocabulary {
  /** The id of a segment's saved group. */
  idOf(key: string): string;
  /** The key of a saved group's segment. */
  keyOf(id: string): string;
  /** The attribute whose values a group lists. Undefined for a condition group. */
  listedAttributeOf(id: string): string | undefined;
  /** An attribute's data type in GrowthBook's words, such as `secureString[]`. Undefined if it is not registered. */
  datatypeOf(attribute: string): string | undefined;
  /** The values that the feature or group in question holds already. */
  readonly stored?: StoredValues;
}

/** For comparing in the files' terms, where no group or attribute is known. */
export const KEYS_AS_IDS: Vocabulary = {
  idOf: (key) => key,
  keyOf: (id) => id,
  listedAttributeOf: () => undefined,
  datatypeOf: () => undefined,
};

const VALUE_TYPES: Readonly<Record<string, string>> = {
  string: 'string',
  secureString: 'string',
  enum: 'string',
  number: 'number',
  boolean: 'boolean',
};

/** What `typeof` says of an attribute's values, or of their items if they are lists. */
export function valueTypeOf(attribute: string, vocabulary: Vocabulary): string | undefined {
  return own(VALUE_TYPES, vocabulary.datatypeOf(attribute)?.replace('[]', '') ?? '');
}

/** An attribute's registered type or, failing that, `number` if the stored conditions only compare it with numbers. */
export function usualTypeOf(attribute: string, vocabulary: Vocabulary): string | undefined {
  return valueTypeOf(attribute, vocabulary) ?? (vocabulary.stored?.hasOnlyNumbers(attribute) ? 'number' : undefined);
}

/** The value in another type, if it has a plain spelling there. A long integer stays a string of digits. */
export function converted(value: Json, type: string | undefined): Json {
  if (typeof value === 'number') return type === 'string' && !isRounded(value) ? String(value) : value;
  if (typeof value === 'boolean') return type === 'string' ? String(value) : value;
  if (typeof value !== 'string') return value;
  if (type === 'boolean') return value === 'true' || value === 'false' ? value === 'true' : value;
  return type === 'number' && /^-?\d+(\.\d+)?$/.test(value) && !isRounded(Number(value)) ? Number(value) : value;
}

/** Whether a number is so large that it may stand for another integer than the one that was typed. */
export function isRounded(value: Json): value is number {
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
}

/** The values in some stored conditions. A value that is there keeps its type and its digits when it is sent again. */
export class StoredValues {
  readonly #conditions: () => readonly string[];
  readonly #numeric = new Map<string, boolean>();
  #values: ReadonlyMap<string, ReadonlySet<Json>> | undefined;
  #longIntegers: ReadonlyMap<number, readonly string[]> | undefined;

  /** Most comparisons never ask, so the conditions are parsed on demand. */
  constructor(conditions: () => readonly string[]) {
    this.#conditions = conditions;
  }

  /** The values that an attribute is compared with. */
  of(attribute: string): ReadonlySet<Json> {
    if (!this.#values) {
      const operands = this.#conditions()
        .flatMap((text) => operandsIn(parseExactly(text)))
        .filter(({ operator }) => operator !== '$exists' && operator !== '$type');
      const byAttribute = [...groupBy(operands, (operand) => operand.attribute)];
      this.#values = new Map(byAttribute.map(([name, list]) => [name, new Set(list.map(({ value }) => value))]));
    }
    return this.#values.get(attribute) ?? new Set();
  }

  /** Whether the attribute is compared with some values, all of them numbers. */
  hasOnlyNumbers(attribute: string): boolean {
    if (!this.#numeric.has(attribute)) {
      const values = [...this.of(attribute)];
      this.#numeric.set(attribute, values.length > 0 && values.every((value) => this.isNumber(value)));
    }
    return this.#numeric.get(attribute) === true;
  }

  /** Whether a value is a number, or the digits of a long integer that is stored as one. */
  isNumber(value: Json): boolean {
    return typeof value === 'number' || (isLongInteger(value) && this.roundingTo(Number(value)).includes(value));
  }

  /** The long integers that are stored as numbers, and that JavaScript would round to this one. */
  roundingTo(number: number): readonly string[] {
    this.#longIntegers ??= groupBy(unique(this.#conditions().flatMap(longIntegersIn)), Number);
    return this.#longIntegers.get(number) ?? [];
  }
}

/** The vocabulary for a place that holds these conditions. */
export function beside(vocabulary: Vocabulary, conditions: () => readonly string[]): Vocabulary {
  return { ...vocabulary, stored: new StoredValues(conditions) };
}
