import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { FlagplanError, messageOf } from '../model/problems.ts';

/** Reads JSON as shells and editors save it: PowerShell redirects to UTF-16, and Notepad adds a byte order mark. */
export async function readJsonFile(path: string): Promise<unknown> {
  return parse(await read(path), (error) => `${path} is not JSON: ${messageOf(error)}`);
}

/** For JSON that holds secrets, which a parser's message would quote. `-` is standard input, which keeps them off the disk. */
export async function readSecretJson(path: string, wayOut: string): Promise<unknown> {
  const bytes = await (path === '-' ? buffer(process.stdin) : read(path));
  return parse(
    bytes,
    () => `${path === '-' ? 'Standard input' : path} is ${bytes.length > 0 ? 'not JSON' : 'empty'}. ${wayOut}`,
  );
}

function read(path: string): Promise<Buffer> {
  return readFile(path).catch((error: unknown) => {
    throw new FlagplanError(`${path} cannot be read: ${messageOf(error)}`);
  });
}

function parse(bytes: Buffer, explain: (error: unknown) => string): unknown {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return JSON.parse(new TextDecoder(encoding).decode(bytes));
  } catch (error) {
    throw new FlagplanError(explain(error));
  }
}
