// The `config` of an integration or a destination. Its fields depend on the kind, and the secret ones read back masked.
import { invalid } from '../http/errors.ts';
import { anything, boolean, filledText, type Fields } from '../http/input.ts';
import type { Config } from '../state/platform.ts';

/** The fields of one kind's config. */
export interface Form {
  /** Required text that reads back masked. */
  secret?: string[];
  /** Required text. */
  plain?: string[];
  /** Required, and true or false. */
  switches?: string[];
  /** The others, each with the value that the server fills in, if it has one. */
  optional?: Config;
}

export const MASK = '********';

export function readConfig(input: Fields, { secret = [], plain = [], switches = [], optional = {} }: Form): Config {
  const config = new Map<string, unknown>();
  for (const name of [...secret, ...plain]) config.set(name, input.get(name, filledText));
  for (const name of switches) config.set(name, input.get(name, boolean));
  for (const [name, usual] of Object.entries(optional))
    config.set(name, input.maybe<unknown>(name, typeof usual === 'boolean' ? boolean : anything) ?? usual);
  for (const name of Object.keys(input.raw)) if (!config.has(name)) invalid(`config has the unknown field ${name}`);
  return Object.fromEntries(config);
}

/** The mask means nothing on a write, so a client that sends back what it read overwrites the secret. */
export function masked(config: Config, { secret = [] }: Form): Config {
  return { ...config, ...Object.fromEntries(secret.map((name) => [name, MASK])) };
}
