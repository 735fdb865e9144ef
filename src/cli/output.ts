// What `generate` and `export` share: both make one file, which they print, write or check.
import { Option } from 'commander';
import type { Generation } from '../commands/generate.ts';
import { EXIT } from '../plan/exit-code.ts';
import { inert } from '../report/inert.ts';
import { single } from './options.ts';
import type { Terminal } from './terminal.ts';

export interface OutputFlags {
  readonly out?: string;
  readonly check?: boolean;
}

export function outOption(): Option {
  return new Option('--out <file>', 'write to this file instead of printing').argParser(single);
}

export function checkOption(): Option {
  return new Option('--check', 'write nothing, and exit 2 unless the file of --out is up to date');
}

/** Prints the content, or what became of its file, and returns the exit code. `what` is as in "3 flags". */
export function concludeOutput(
  terminal: Terminal,
  result: Pick<Generation, 'content' | 'status'>,
  out: string | undefined,
  what: string,
): number {
  const { content, status } = result;
  const summaries = {
    written: `Wrote ${what} to ${out}.`,
    'up-to-date': `${out} is up to date, with ${what}.`,
    stale: `${out} is stale.`,
    missing: `${out} does not exist.`,
  };
  terminal.printResult(result, { text: () => (status ? `${inert(summaries[status])}\n` : content) });
  if (status !== 'stale' && status !== 'missing') return EXIT.done;
  terminal.next('run the same command without --check, and commit the file.');
  return EXIT.differences;
}
