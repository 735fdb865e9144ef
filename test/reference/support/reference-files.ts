import { readFileSync } from 'node:fs';
import { join } from 'node:path';

function readReferenceText(path: string): string {
  const folder = process.env.FLAGPLAN_REFERENCE_DIR;
  if (!folder) throw new Error('Set FLAGPLAN_REFERENCE_DIR to the folder that holds api/ and real/.');
  return readFileSync(join(folder, path), 'utf8');
}

/** Parses a file from the folder of vendor specs and published flag data. */
export function readReferenceJson(path: string): any {
  return JSON.parse(readReferenceText(path));
}

/** Returns recorded exchanges with their line numbers. The key that recorded them takes the name of the sandbox's. */
export function readRecordings(path: string, keyName: string): any[] {
  return readReferenceText(path)
    .replaceAll(`"name":"${keyName}"`, '"name":"Sandbox admin key"')
    .trim()
    .split('\n')
    .map((text, index) => ({ line: index + 1, ...JSON.parse(text) }));
}
