// All output to the runner. The runner obeys commands that it finds in the log, so logged text passes `inert` first.
import { appendFile } from 'node:fs/promises';
import * as core from '@actions/core';
import type { Place } from '../model/problems.ts';
import { inert } from '../report/index.ts';

/** The runner discards the whole summary if it is over 1 MiB. */
export const SUMMARY_LIMIT = 1_000_000;

export type Level = 'error' | 'warning' | 'notice';

export function input(name: string): string {
  return core.getInput(name);
}

export function mask(secret: string): void {
  core.setSecret(secret);
}

export function log(text: string): void {
  core.info(inert(text).trimEnd());
}

/** `place.file` is relative to the repository's root. */
export function annotate(level: Level, message: string, place?: Place): void {
  core[level](inert(message), place && { file: place.file, startLine: place.line, startColumn: place.column });
}

export function fail(message?: string): void {
  if (message) annotate('error', message);
  process.exitCode = 1;
}

export function setOutputs(outputs: Readonly<Record<string, string | number | boolean>>): void {
  for (const [name, value] of Object.entries(outputs)) core.setOutput(name, value);
}

export async function summarise(markdown: string): Promise<void> {
  const file = process.env.GITHUB_STEP_SUMMARY;
  if (file) await appendFile(file, `${markdown}\n`);
}
