import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isObject } from '../../model/json.ts';
import { FlagplanError } from '../../model/problems.ts';
import type { VendorRequest } from '../../model/step.ts';
import { type FailureKind, unlessStatus, VendorError } from '../errors.ts';
import { LongIntegers } from '../long-integers.ts';
import type { Connection } from '../provider.ts';
import { VendorClock } from './clock.ts';
import { type RateLimit, Pacer } from './pacer.ts';
import { fitsPattern, targetOf } from './path.ts';
import { nameOf, refusalOf } from './refusals.ts';
import { Stopwatch } from './stopwatch.ts';
import type { Dialect, Headers, Path, Query, Request } from './types.ts';
import { type Reply, type NoReply, Transport } from './transport.ts';
import pLimit from 'p-limit';

export type HttpOptions = Pick<
  Connection,
  'origin' | 'token' | 'access' | 'onlyScratch' | 'signal' | 'timeoutMs' | 'onWait' | 'onSlowReads'
>;

const DEFAULT_TIMEOUT_MS = 30_000;
const SLOW_READS_MS = 2000;
const PARALLEL_READS = 6;
const MOST_FAILURES = 5;
const MOST_FAILED_CONNECTIONS = 3;
const MOST_RATE_LIMITS = 12;
const MOST_REDIRECTS = 3;
const LONGEST_WAIT_MS = 300_000;
const LONGEST_MESSAGE = 500;
/** A shorter token is a sandbox's, and hiding it would garble ordinary words. */
const SHORTEST_SECRET = 8;
const NOT_JSON = Symbol('not JSON');

/** JSON over HTTP to one vendor. Every failure is a `VendorError` that says whether anything may have been stored. */
export class HttpClient {
  readonly #dialect: Dialect;
  readonly #options: HttpOptions;
  readonly #token: string;
  readonly #secrets = new Set<string>();
  readonly #timeoutMs: number;
  readonly #transport: Transport;
  readonly #clock = new VendorClock();
  readonly longIntegers = new LongIntegers();
  readonly #pacer = new Pacer((milliseconds) => this.#waitForLimit(milliseconds));
  readonly #reads = pLimit(PARALLEL_READS);
  readonly #writes = pLimit(1);
  readonly #closing = new AbortController();
  readonly #stopped: AbortSignal;
  readonly #readingTime = new Stopwatch(SLOW_READS_MS, () => this.#options.onSlowReads?.());
  /** Once it is, a 401 means that the token lacks a right, and not that it is a bad token. */
  #isTokenAccepted = false;
  /** Set during `withoutWriting`. */
  #withheldWrites: Request[] | undefined;

  constructor(dialect: Dialect, options: HttpOptions) {
    this.#dialect = dialect;
    this.#options = options;
    this.#token = options.token.trim();
    if (this.#token === '') throw new FlagplanError(`Set ${dialect.tokenVariable} to a ${dialect.title} API token.`);
    if (!/^[ -~]+$/.test(this.#token)) {
      throw new FlagplanError(`${dialect.tokenVariable} holds characters that no token has: copy the token again.`);
    }
    if (this.#token.length >= SHORTEST_SECRET) this.hide(this.#token);
    this.#timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    this.#transport = new Transport(options.origin, this.#timeoutMs);
    this.#stopped = AbortSignal.any([this.#closing.signal, ...(options.signal ? [options.signal] : [])]);
    setMaxListeners(0, this.#stopped);
  }

  /** Retries until it has an answer, within bounds. Start as many as you like: a few run at a time. */
  get<T>(path: Path, query?: Query, headers?: Headers): Promise<T> {
    const reading = this.#reads(() => this.#exchange({ method: 'GET', path, query, headers }, false));
    return this.#readingTime.time(reading) as Promise<T>;
  }

  /** Like `get`, but undefined when the vendor itself says that there is no such thing. */
  find<T>(path: Path, query?: Query, headers?: Headers): Promise<T | undefined> {
    return unlessStatus([404], this.get<T>(path, query, headers));
  }

  /** Writes go one at a time, and one that may have been stored is never sent again. An empty reply is undefined. */
  async write<T>(request: Request, { abortIfDelayed = false }: { readonly abortIfDelayed?: boolean } = {}): Promise<T> {
    this.#withheldWrites?.push(request);
    if (this.#options.access !== 'write' || this.#withheldWrites)
      throw new Error(`A read-only client was asked to ${request.method}.`);
    if (this.#options.onlyScratch && !(await this.#dialect.isScratchWrite(request, (path) => this.get(path)))) {
      throw this.#error(
        `${nameOf(request)} was not sent, since doctor writes only to its scratch resources.`,
        'refused',
      );
    }
    return (await this.#writes(() => this.#exchange(request, abortIfDelayed))) as T;
  }

  /** Runs `work` as a read-only client would. Undefined if it tried to write. */
  async withoutWriting<T>(work: () => Promise<T>): Promise<T | undefined> {
    const withheld: Request[] = [];
    this.#withheldWrites = withheld;
    const result = await work().finally(() => (this.#withheldWrites = undefined));
    return withheld.length === 0 ? result : undefined;
  }

  /** Waits until the rate limits have room for one read, and then for this write at once. */
  awaitRoom({ method, path }: VendorRequest): Promise<void> {
    return this.#pacer.awaitRoom((route) => fitsPattern(`${method} ${path}`, route));
  }

  /** The vendor's time. */
  now(): number {
    return this.#clock.now();
  }

  /** Waits before try number `attempt + 1` of something, longer each time and in proportion to the timeout. */
  backOff(attempt: number): Promise<void> {
    return this.#sleep(this.#backoffMs(attempt));
  }

  /** Keeps a secret out of every error from now on, also in the spellings in which a server may quote it. */
  hide(secret: string): void {
    if (secret === '') return;
    for (const spelling of [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)])
      this.#secrets.add(spelling);
  }

  /** Hides the token and the vendor's other secrets. Any words of the vendor's that are shown go through here. */
  redact(text: string): string {
    // A secret can hold a shorter one, which must not break it up first.
    const secrets = [...this.#secrets].sort((a, b) => b.length - a.length);
    const hidden = secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), text);
    return this.#dialect.secrets ? hidden.replace(this.#dialect.secrets, '***') : hidden;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#transport.close();
  }

  async #exchange(request: Request, abortIfDelayed: boolean): Promise<unknown> {
    const { title } = this.#dialect;
    const reading = request.method === 'GET';
    let target = targetOf(request);
    let [failures, limited, redirects] = [0, 0, 0];
    for (;;) {
      const reply = await this.#attempt(request, target, abortIfDelayed, limited);
      if ('status' in reply && reply.status === 429) {
        if (++limited < MOST_RATE_LIMITS) continue;
        throw this.#error(`${title} keeps answering that its rate limit is used up. Try again later.`, 'refused', 429);
      }
      if ('status' in reply && reply.status >= 300 && reply.status < 400) {
        target = this.#redirected(reply, target, reading && ++redirects <= MOST_REDIRECTS);
        continue;
      }
      const outcome = 'status' in reply ? this.#outcomeOf(request, reply) : reply;
      this.#isTokenAccepted ||= 'body' in outcome;
      if ('body' in outcome) return outcome.body;

      const { reason, unsent } = outcome;
      const status = 'status' in reply && reply.status >= 500 ? reply.status : undefined;
      if (!reading && !unsent) {
        // Gives a write that is still under way the time to land before it is read back.
        await this.backOff(1).catch(() => undefined);
        throw this.#error(`${title} did not confirm ${nameOf(request)}: ${reason}.`, 'unknown', status);
      }
      if (++failures >= (unsent ? MOST_FAILED_CONNECTIONS : MOST_FAILURES)) {
        const what = unsent ? `Cannot reach ${title} at` : `${nameOf(request)} failed ${failures} times at`;
        throw this.#error(`${what} ${this.#options.origin}: ${reason}.`, 'refused', status);
      }
      await this.backOff(failures);
    }
  }

  async #attempt(request: Request, target: string, abortIfDelayed: boolean, limited: number): Promise<Reply | NoReply> {
    const turn = await this.#pacer.turn(`${request.method} ${request.path.pattern}`);
    let limits: RateLimit[] = [];
    try {
      if (this.#stopped.aborted) throw interrupted();
      if (abortIfDelayed && (turn.waited || limited > 0)) {
        throw this.#error(`${this.#dialect.title}'s rate limit held the write up.`, 'stale');
      }
      const body = request.body === undefined ? undefined : this.longIntegers.restore(JSON.stringify(request.body));
      const headers = {
        accept: 'application/json',
        'accept-encoding': 'gzip',
        'user-agent': 'flagplan',
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...this.#dialect.headers(this.#token),
        ...request.headers,
      };
      // An interruption lets a write finish, so that its outcome is known.
      const stop = request.method === 'GET' ? this.#stopped : this.#closing.signal;
      const sentAt = Date.now();
      const reply = await this.#transport.attempt({ method: request.method, path: target, headers, body }, stop);
      if ('status' in reply) {
        this.#clock.observe(reply.headers.date, sentAt);
        limits = this.#limitsOf(reply, limited);
      }
      return reply;
    } finally {
      turn.end(limits);
    }
  }

  #limitsOf({ status, headers }: Reply, limited: number): RateLimit[] {
    const now = Date.now();
    const local = (at: number): number => now + at - this.#clock.now();
    const limits = this.#dialect
      .limits(headers)
      .map(({ reset, ...limit }) => ({ ...limit, resetAt: 'at' in reset ? local(reset.at) : now + reset.inMs }))
      .filter(({ remaining, resetAt }) => Number.isFinite(remaining) && Number.isFinite(resetAt));
    if (status !== 429 || limits.some(({ remaining, resetAt }) => remaining <= 0 && resetAt > now)) return limits;
    const after = headers['retry-after'] ?? '';
    const askedFor = /^[\d.]+$/.test(after) ? now + Number(after) * 1000 : local(Date.parse(after));
    const resetAt = Math.max(askedFor || 0, now + this.#backoffMs(limited + 1));
    return [...limits, { scope: 'retry-after', remaining: 0, size: PARALLEL_READS, resetAt }];
  }

  /** Gives the reply's body, or why the request is worth another try. Throws if the vendor has rejected it. */
  #outcomeOf(request: Request, { status, bytes }: Reply): { readonly body: unknown } | NoReply {
    const text = new TextDecoder().decode(bytes);
    const body = parse(text);
    const said = isObject(body) && typeof body.message === 'string' ? this.redact(body.message) : undefined;
    const message = said?.slice(0, LONGEST_MESSAGE).replace(/[.\s]+$/, '') || `HTTP ${status}`;
    if (status >= 500 || status === 408) {
      return { reason: said ? `HTTP ${status}, ${message}` : message, unsent: false };
    }
    if (status < 300) {
      this.longIntegers.learn(text);
      if (body !== NOT_JSON) return { body };
      return text === '' && request.method !== 'GET'
        ? { body: undefined }
        : { reason: 'the reply is not JSON', unsent: false };
    }
    // A proxy's "not found" page must not pass for the vendor's word that something is absent.
    if (status === 404 && body === NOT_JSON) {
      const what = `${this.#options.origin} does not answer ${nameOf(request)} as ${this.#dialect.title} does`;
      throw this.#error(`${what}: check FLAGPLAN_BASE_URL.`, 'refused');
    }
    const reply = body === NOT_JSON ? undefined : body;
    const own = this.#dialect.explain?.({ request, status, body: reply, message });
    const caller = { ...this.#dialect, origin: this.#options.origin, isTokenAccepted: this.#isTokenAccepted };
    const words = own?.message ?? refusalOf(request, { status, message }, caller);
    throw new VendorError(this.redact(words), { failure: own?.failure ?? 'refused', status, reply });
  }

  #redirected({ headers: { location = '' } }: Reply, from: string, mayFollow: boolean): string {
    const { origin } = this.#options;
    const url = location && URL.canParse(location, origin + from) ? new URL(location, origin + from) : undefined;
    if (mayFollow && url?.origin === origin) return url.pathname + url.search;
    const where = url && url.origin !== origin ? ` to ${url.origin}` : '';
    throw this.#error(
      `${origin} answers with a redirect${where}, which is not followed: check FLAGPLAN_BASE_URL.`,
      'refused',
    );
  }

  async #waitForLimit(milliseconds: number): Promise<void> {
    if (milliseconds > LONGEST_WAIT_MS) {
      const minutes = Math.ceil(milliseconds / 60_000);
      throw this.#error(
        `${this.#dialect.title}'s rate limit is used up for ${minutes} minutes. Try again then.`,
        'refused',
        429,
      );
    }
    this.#options.onWait?.(milliseconds);
    await this.#sleep(milliseconds);
  }

  /** With the default timeout: a quarter of a second, doubling up to ten seconds, with jitter. */
  #backoffMs(attempt: number): number {
    const unit = Math.min(this.#timeoutMs, DEFAULT_TIMEOUT_MS) / 120;
    return unit * Math.min(2 ** (attempt - 1), 40) * (0.75 + Math.random() / 2);
  }

  async #sleep(milliseconds: number): Promise<void> {
    await sleep(Math.ceil(milliseconds), undefined, { signal: this.#stopped }).catch(() => {
      throw interrupted();
    });
  }

  #error(message: string, failure: FailureKind, status?: number): VendorError {
    return new VendorError(this.redact(message), { failure, status });
  }
}

function interrupted(): VendorError {
  return new VendorError('The run was interrupted.');
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return NOT_JSON;
  }
}
