// What a run leaves in its log, its summary, its annotations and its outputs.
import { writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { scratchFolder } from '../git/worktree.ts';
import { type Address, resourceOf } from '../model/address.ts';
import { type Diagnostic, type Place } from '../model/problems.ts';
import { type Block, isGuard, type Plan } from '../plan/types.ts';
import { diagnosticsMarkdown, diagnosticsText, guardsOf, labelsLifting, planJson } from '../report/index.ts';
import type { Job } from './job.ts';
import { annotate, fail, type Level, log, setOutputs, summarise, SUMMARY_LIMIT } from './runner.ts';

export interface Annotation {
  readonly level: Level;
  readonly message: string;
  readonly place?: Place;
}

/** The runner shows ten annotations of each level. The log and the summary have them all. */
const MOST_ANNOTATIONS = 10;

/** Sets every output to its empty value, so that later steps find them all however this one ends. */
export function publishEmptyOutputs(): void {
  setOutputs({ 'has-changes': false, 'has-drift': false, 'has-blocks': false, plan: '', 'milestone-ahead': '' });
  setOutputs({ create: 0, update: 0, remove: 0, blocked: 0, drifted: 0, 'pending-approval': 0 });
}

export async function publishOutputs(plan: Plan): Promise<void> {
  const path = join(await scratchFolder(), 'plan.json');
  await writeFile(path, planJson(plan));
  const { create, update, remove, blocked, drift } = plan.totals;
  const hasChanges = plan.steps.length + plan.withdrawals.length > 0;
  setOutputs({ 'has-changes': hasChanges, 'has-drift': drift > 0, 'has-blocks': blocked > 0, plan: path });
  setOutputs({ create, update, remove, blocked, drifted: drift });
}

export async function publishFileErrors(job: Job, diagnostics: readonly Diagnostic[]): Promise<void> {
  const { directory } = job;
  log(diagnosticsText(diagnostics, { colour: false, directory }));
  await summarise(diagnosticsMarkdown(diagnostics, { limit: SUMMARY_LIMIT, directory }));
  publishAnnotations(job, diagnostics.map(diagnosticAnnotation));
}

/** Shows the annotations, and fails the step if any of them is an error. */
export function publishAnnotations({ directory }: Job, annotations: readonly Annotation[]): void {
  const distinct = [...new Map(annotations.map((annotation) => [JSON.stringify(annotation), annotation])).values()];
  for (const level of ['error', 'warning', 'notice'] as const) {
    for (const { message, place } of distinct.filter((each) => each.level === level).slice(0, MOST_ANNOTATIONS)) {
      annotate(level, message, place && { ...place, file: posix.join(directory, place.file) });
    }
  }
  if (annotations.some(({ level }) => level === 'error')) fail();
}

export function diagnosticAnnotation({ severity, message, hint, place }: Diagnostic): Annotation {
  return { level: severity, message: hint ? `${message}\n${hint}` : message, place };
}

/** Returns an annotation for each block: an error where `fails` says so, and otherwise a warning. */
export function blockAnnotations(
  plan: Plan,
  fails: (resource: Address, block: Block) => boolean,
  lift: 'label' | 'input',
): Annotation[] {
  return plan.steps.flatMap(({ address, blocks, place }) => {
    const guards = guardsOf({ blocks });
    const remedy =
      lift === 'label' ? `add ${labelsLifting(guards).text}` : `run the apply with allow: ${guards.join(', ')}`;
    return blocks.map((block): Annotation => {
      const { by, reason } = block;
      const isError = fails(resourceOf(address), block);
      const message = `${address} is blocked. ${reason.text}${isError && isGuard(by) ? `\nTo go ahead, ${remedy}` : ''}`;
      return { level: isError ? 'error' : 'warning', message, place: block.place ?? place };
    });
  });
}
