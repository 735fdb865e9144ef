import { existsSync } from 'node:fs';
import { FlagplanError } from '../../model/problems.ts';

export const CONFIG_SCHEMA = 'flagplan.schema.json';

/** Looked for upwards, because sources, build and bundle lie at different depths. */
export function schemaFolder(from = new URL('.', import.meta.url)): URL {
  const folder = new URL('schemas/', from);
  if (existsSync(new URL(CONFIG_SCHEMA, folder))) return folder;
  const parent = new URL('..', from);
  if (parent.href === from.href) throw new FlagplanError("flagplan's schemas folder is missing. Install it again.");
  return schemaFolder(parent);
}
