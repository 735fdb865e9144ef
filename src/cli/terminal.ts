// Results go to stdout. Progress, advice and errors go to stderr.
import { basename, join, relative } from 'node:path';
import picocolors from 'picocolors';
import type { Edit } from '../commands/edit.ts';
import { EXIT } from '../plan/exit-code.ts';
import { findFolder, repositoryAround } from '../engine/find-folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { CONFIG_FILE } from '../model/config.ts';
import { type Diagnostic, FlagplanError, InvalidFilesError, isError, messageOf } from '../model/problems.ts';
import { counted } from '../model/sentence.ts';
import { inert, inertJson } from '../report/inert.ts';
import { commandLine, shellLine } from '../report/pages/words.ts';
import { diagnosticsText } from '../report/text/diagnostics.ts';
import { diffText } from '../report/text/diff.ts';
import { ProgressBar } from './progress.ts';

export type Format = 'text' | 'markdown' | 'json';

/** The options that most commands take. */
export interface CommonFlags {
  readonly unfold?: boolean;
  readonly dir?: string;
  readonly only?: string[];
  readonly format?: Format;
}

interface Renderers<Result> {
  readonly text: (result: Result, style: TextStyle) => string;
  readonly markdown?: (result: Result, options: { directory?: string }) => string;
}

interface TextStyle {
  readonly unfold?: boolean;
  readonly colour: boolean;
  readonly width?: number;
  readonly directory?: string;
}

export class Terminal {
  /** The folder as `--dir` gave it. Suggested commands repeat that. */
  readonly #typedDir: string | undefined;
  /** The folder from where the user stands, unless they stand in it. */
  #dir: string | undefined;
  readonly #format: Format;
  readonly #unfold: boolean | undefined;
  readonly #progress = new ProgressBar(process.stderr);

  constructor({ dir, format = 'text', unfold }: CommonFlags) {
    this.#unfold = unfold;
    this.#typedDir = this.#dir = dir;
    this.#format = format;
  }

  async findFolder(): Promise<void> {
    if (this.#typedDir !== undefined) return;
    this.#dir = relative('.', await findFolder()) || undefined;
    // A folder above is where one would expect it. Any other is named, so that nobody is surprised by an apply to it.
    if (this.#dir !== undefined && basename(this.#dir) !== '..')
      this.say(`Using ${this.path(CONFIG_FILE)}`, process.stderr);
  }

  /** What every operation takes. */
  get options(): CommonOptions {
    return { dir: this.#dir, onProgress: (event) => this.#progress.show(event) };
  }

  get interactive(): boolean {
    return process.stdin.isTTY && process.stderr.isTTY;
  }

  styleOf(stream: NodeJS.WriteStream): TextStyle {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    const colour = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : Boolean(stream.isTTY) && TERM !== 'dumb');
    return { colour, width: (stream.isTTY && stream.columns) || undefined, directory: this.#dir, unfold: this.#unfold };
  }

  /** Prints a rendered result, whose foreign text is inert already. */
  print(rendered: string, stream: NodeJS.WriteStream = process.stdout): void {
    this.#progress.clear();
    stream.write(rendered);
  }

  /** Prints a command's result in the format that `--format` asks for. */
  printResult<Result>(result: Result, { text, markdown }: Renderers<Result>): void {
    if (this.#format === 'json') this.print(`${inertJson(result)}\n`);
    else if (this.#format === 'markdown' && markdown) this.print(markdown(result, { directory: this.#dir }));
    else this.print(text(result, this.styleOf(process.stdout)));
  }

  /** Prints a line that may hold foreign text. */
  say(text: string, stream: NodeJS.WriteStream = process.stdout): void {
    this.print(`${inert(text)}\n`, stream);
  }

  report(diagnostics: readonly Diagnostic[]): void {
    this.print(diagnosticsText(diagnostics, this.styleOf(process.stderr)), process.stderr);
  }

  /** Prints what a command did to the files: its notes, its diff, and a line that sums it up. */
  printEdit(edit: Edit, summary: string): void {
    this.report(edit.notes.map(({ text }) => ({ severity: 'warning', message: text })));
    this.printResult(edit, {
      text: ({ diff }, style) => `${diffText(diff, style)}${diff.length > 0 ? '\n' : ''}${inert(summary)}\n`,
    });
  }

  /** Names the next step. */
  next(advice: string): void {
    const { bold } = picocolors.createColors(this.styleOf(process.stderr).colour);
    const needsYes = !this.interactive && advice.includes('`flagplan apply');
    const caveat = needsYes ? ' With no terminal to confirm on, add --yes.' : '';
    this.print(`\n${bold('Next:')} ${inert(advice)}${caveat}\n`, process.stderr);
  }

  /** A file of the folder, as a path from where the user stands. */
  path(file: string): string {
    return join(this.#dir ?? '.', file);
  }

  /** A command line to suggest, for this folder. */
  command(...words: readonly string[]): string {
    return `\`${commandLine(words, this.#typedDir)}\``;
  }

  /** A command line that commits the folder. Outside a repository it starts one, since the ledger needs that. */
  commitCommand(message: string): string {
    const start = repositoryAround(this.path('.')) === undefined ? ['git init'] : [];
    const steps = [...start, shellLine(['git', 'add', this.path('.')]), shellLine(['git', 'commit', '-m', message])];
    return `\`${steps.join(' && ')}\``;
  }

  /** Anything but a yes is a no, the end of input included. */
  async ask(question: string): Promise<boolean> {
    this.#progress.clear();
    const { createInterface } = await import('node:readline/promises');
    const reader = createInterface({ input: process.stdin, output: process.stderr });
    const closed = new Promise<string>((resolve) => reader.once('close', () => resolve('')));
    const answer = await Promise.race([reader.question(`${inert(question)} [y/N] `).catch(() => ''), closed]);
    reader.close();
    return /^y(es)?$/i.test(answer.trim());
  }

  async run(work: () => Promise<number | void>): Promise<number> {
    try {
      return (await work()) ?? EXIT.done;
    } catch (error) {
      this.#explain(error);
      return EXIT.error;
    } finally {
      this.#progress.clear();
    }
  }

  #explain(error: unknown): void {
    if (error instanceof InvalidFilesError) {
      this.report(error.diagnostics);
      this.say(
        `\n${counted(error.diagnostics.filter(isError).length, 'error')}. ${error.turnOffs ?? 'Nothing was changed.'}`,
        process.stderr,
      );
    } else if (error instanceof FlagplanError || (error instanceof Error && 'syscall' in error)) {
      this.report([{ severity: 'error', message: error.message }]);
    } else {
      const detail = error instanceof Error ? error.stack : undefined;
      this.say(`This is a bug in flagplan. Please report it:\n${detail ?? messageOf(error)}`, process.stderr);
    }
  }
}
