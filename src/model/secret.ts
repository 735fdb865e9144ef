import { isObject, type Json } from './json.ts';

/** A file can name no other variable, so that a pull request cannot have the vendor's token sent away. */
export const SECRET_PREFIX = 'FLAGPLAN_SECRET_';
export const SECRET_VARIABLE = `^${SECRET_PREFIX}[A-Z0-9_]+$`;

/**
 * Stands for a secret in files, plans and the ledger. Version 0 is a value that was set at the vendor, which flagplan
 * has never had.
 */
export type Secret = { readonly env: string; readonly version: number };

export function isSecret(value: Json | undefined): value is Secret {
  if (!isObject(value) || Object.keys(value).length !== 2) return false;
  const { env, version } = value;
  return typeof env === 'string' && new RegExp(SECRET_VARIABLE).test(env) && Number.isInteger(version);
}

/** The secret for a value that was set at the vendor. `words` suggest a name for its variable. */
export function secretSetAtVendor(...words: string[]): Secret {
  const name = words.join('_').replace(/(?<=[a-z])(?=[A-Z])|[^A-Za-z0-9]+/g, '_');
  return { env: SECRET_PREFIX + name.toUpperCase(), version: 0 };
}
