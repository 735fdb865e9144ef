import type { CommonOptions } from '../engine/options.ts';
import { byLikeness } from '../model/cursor.ts';
import { answer, type Answer, type Check, type Finding } from '../model/finding.ts';
import { FlagplanError, InvalidFilesError, isError } from '../model/problems.ts';
import { counted, plain, say } from '../model/sentence.ts';
import { isFailedRead, isWithheld, Refusal, whyUnread } from '../providers/errors.ts';
import { CannotTry } from '../providers/inspector.ts';

/** One run of `doctor`: it runs the checks that were asked for, and keeps their findings. */
export class Examination {
  readonly findings: Finding[] = [];
  readonly #wanted: readonly string[];
  readonly #options: CommonOptions;

  /** With no `wanted` names, every check is. */
  constructor(wanted: readonly string[], options: CommonOptions) {
    this.#wanted = wanted;
    this.#options = options;
  }

  /** Throws if a check was asked for that is not among these. */
  expect(known: readonly { readonly name: string }[]): void {
    const names = known.map(({ name }) => name);
    const unknown = this.#wanted.find((name) => !names.includes(name));
    if (unknown === undefined) return;
    const nearest = byLikeness(unknown, names, (name) => name).slice(0, 5);
    throw new FlagplanError(
      `This run has no check "${unknown}". Some need --write. The nearest: ${nearest.join(', ')}.`,
    );
  }

  select<T extends { readonly name: string }>(checks: readonly T[]): T[] {
    return checks.filter(({ name }) => this.#wanted.length === 0 || this.#wanted.includes(name));
  }

  async run<Context>(checks: readonly Check<Context>[], context: Context): Promise<void> {
    const selected = this.select(checks);
    for (const [done, { name, tried, run }] of selected.entries()) {
      this.#options.signal?.throwIfAborted();
      this.#options.onProgress?.({ type: 'progress', what: 'checks', done, total: selected.length });
      await this.record(name, tried, () => run(context), this.#options.signal);
    }
  }

  /** Runs a check whether or not it was asked for. A check that `signal` cuts short has found nothing, and throws. */
  async record(check: string, tried: string, run: () => Promise<Answer>, signal?: AbortSignal): Promise<Finding> {
    const found = await run().catch((error: unknown) => {
      signal?.throwIfAborted();
      return answerTo(error);
    });
    this.findings.push({ check, tried, ...found });
    return { check, tried, ...found };
  }
}

/** A check that throws has an answer too, unless the fault is flagplan's own. */
function answerTo(error: unknown): Answer {
  if (error instanceof CannotTry) return answer('skipped', error.reason, 'Whether this holds is not known.');
  if (error instanceof InvalidFilesError) {
    const errors = error.diagnostics.filter(isError);
    const saw = say`${plain(counted(errors.length, 'error'))}, such as: ${errors[0]?.message ?? ''}`;
    return answer(
      'failed',
      saw,
      'Nothing can be planned until they are mended. "flagplan plan" lists them with their places.',
    );
  }
  if (!(error instanceof FlagplanError || isFailedRead(error))) throw error;
  const saw = error instanceof Refusal ? error.reason : say`${whyUnread(error)}`;
  return isWithheld(error)
    ? answer('failed', saw, "The token's role or the account's plan does not allow it. Use a token that may.")
    : answer(
        'failed',
        saw,
        'flagplan would fail in the same way. Mend the cause or, if it is not yours, please report it.',
      );
}
