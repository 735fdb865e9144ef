// The names that generated code gives a flag, such as `darkMode` and `DARK_MODE` for the key `dark-mode`.
import { groupBy } from '../model/json.ts';

/** What all names of one key have in common: its letters and digits, in lower case. */
export function stemOf(key: string): string {
  return key.toLowerCase().replace(/[^a-z\d]/g, '');
}

function wordsOf(key: string): string[] {
  return key.match(/[A-Z]+\d*(?![a-z])|[A-Z]?[a-z\d]+/g) ?? [];
}

/** Empty for a key with no letter or digit. One that starts with a digit gets an underscore before it. */
export function camelCase(key: string): string {
  const words = wordsOf(key).map((word) => word.toLowerCase());
  const name = words.map((word, index) => (index === 0 ? word : word.charAt(0).toUpperCase() + word.slice(1)));
  return name.join('').replace(/^\d/, '_$&');
}

export function snakeCase(key: string): string {
  return wordsOf(key).join('_').toLowerCase();
}

/** By key, the other keys that get the same name. A key whose name is its own has no entry. */
export function namesakes(keys: readonly string[], nameOf: (key: string) => string): Map<string, string[]> {
  const shared = [...groupBy(keys, nameOf).values()].filter((group) => group.length > 1);
  return new Map(shared.flatMap((group) => group.map((key) => [key, group.filter((other) => other !== key)] as const)));
}
