import { readFileSync } from 'node:fs';
import { schemaFolder } from './schema/folder.ts';

/** flagplan's own version. */
export function readerVersion(): string {
  const manifest = readFileSync(new URL('../package.json', schemaFolder()), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
