import type { ProgressEvent } from '../engine/options.ts';
import { moment } from '../model/time.ts';
import { inert } from '../report/inert.ts';

/** Quick work shows nothing. */
const QUIET_MS = 700;
const REDRAW_MS = 100;
/** In a log there is no redrawing, so a line is added now and then. */
const LOG_EVERY_MS = 10_000;
const BAR_CELLS = 24;

interface OutputStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

export class ProgressBar {
  readonly #stream: OutputStream;
  readonly #now: () => number;
  readonly #starts = new Map<string, { readonly at: number; readonly done: number }>();
  #nextDrawAt: number;
  #drawn = false;
  #last = '';

  constructor(stream: OutputStream, now: () => number = Date.now) {
    this.#stream = stream;
    this.#now = now;
    this.#nextDrawAt = now() + (stream.isTTY ? QUIET_MS : LOG_EVERY_MS);
  }

  show(event: ProgressEvent): void {
    if (event.type === 'claimed') {
      this.clear();
      const wait = `Another apply is running on ${event.host}. Waiting for it; "flagplan unlock" releases its claim.`;
      this.#stream.write(`${inert(wait)}\n`);
    } else if (event.type === 'waiting') {
      this.clear();
      this.#stream.write(`${inert(`Waiting until ${moment(event.until)}, for a milestone of ${event.address}.`)}\n`);
    } else if (event.type === 'progress') {
      this.#last = this.#bar(event);
      if (this.#now() >= this.#nextDrawAt) this.#draw(this.#last);
    } else if (
      event.type === 'rate-limit' &&
      event.milliseconds >= (this.#stream.isTTY ? QUIET_MS : 2 * LOG_EVERY_MS)
    ) {
      this.#draw(`${this.#last} (waiting ${duration(event.milliseconds)} for the vendor's rate limit)`.trimStart());
    }
  }

  clear(): void {
    if (this.#drawn) this.#stream.write('\r\x1b[K');
    this.#drawn = false;
  }

  #bar({ what, done, total }: Extract<ProgressEvent, { type: 'progress' }>): string {
    const start = this.#starts.get(what) ?? { at: this.#now(), done };
    this.#starts.set(what, start);
    const filled = Math.round(BAR_CELLS * Math.min(1, done / (total || 1)));
    const pace = (this.#now() - start.at) / (done - start.done);
    const left = done > start.done && done < total ? `, about ${duration(pace * (total - done))} left` : '';
    return `${what} ${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)} ${done}/${total}${left}`;
  }

  #draw(line: string): void {
    const { isTTY, columns } = this.#stream;
    this.#stream.write(isTTY ? `\r\x1b[K${inert(line).slice(0, (columns || 80) - 1)}` : `${inert(line)}\n`);
    this.#drawn = Boolean(isTTY);
    this.#nextDrawAt = this.#now() + (isTTY ? REDRAW_MS : LOG_EVERY_MS);
  }
}

function duration(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  return seconds < 90 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
}
