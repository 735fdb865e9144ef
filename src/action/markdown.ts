// The few words that the Action adds to the reports.
import { POST_LIMIT } from '../github/posts.ts';
import { InvalidFilesError, messageOf } from '../model/problems.ts';
import { plain } from '../model/sentence.ts';
import { code, diagnosticsMarkdown, headlineMarkdown } from '../report/index.ts';
import type { Job } from './job.ts';

export function headline({ directory }: Job, tone: 'good' | 'bad', words: string): string {
  return `${headlineMarkdown(tone, plain(words), directory)}\n`;
}

export function failureMarkdown(job: Job, title: string, error: unknown): string {
  if (error instanceof InvalidFilesError) {
    const turnOffs = error.turnOffs ? `\n${code(error.turnOffs)}\n` : '';
    return (
      diagnosticsMarkdown(error.diagnostics, { limit: POST_LIMIT - turnOffs.length, directory: job.directory }) +
      turnOffs
    );
  }
  return `${headline(job, 'bad', title)}\n${code(messageOf(error))}\n\n${runLink(job)}\n`;
}

export function runLink({ event, head }: Job): string {
  return `<sub>Commit ${code(head.slice(0, 7))}, in [this run](${event.runUrl}).</sub>`;
}
