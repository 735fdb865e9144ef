// Editors need the schemas at a path or a URL. A copy beside the files works offline, and however flagplan is run.
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { CONFIG_FILE } from '../../model/config.ts';
import type { FileEdits } from '../file-edits.ts';
import { CONFIG_SCHEMA, schemaFolder } from '../schema/folder.ts';

const COPIES = '.flagplan/schemas';

/** The first line of a file, which points editors to its schema. */
export function schemaLine(file: string): string {
  const schema = file === CONFIG_FILE ? CONFIG_SCHEMA : 'document.schema.json';
  const up = '../'.repeat(file.split('/').length - 1);
  return `# yaml-language-server: $schema=${up || './'}${COPIES}/${schema}\n`;
}

export function hasSchemaCopies(dir: string): boolean {
  return existsSync(join(dir, COPIES));
}

/** Adds the copies, or brings them up to date. */
export async function copySchemas(edits: FileEdits): Promise<void> {
  const folder = schemaFolder();
  for (const name of await readdir(folder)) {
    const path = posix.join(COPIES, name);
    // Reading one that exists marks it as a file to replace.
    await edits.read(path).catch(() => undefined);
    edits.set(path, await readFile(new URL(name, folder), 'utf8'));
  }
}
