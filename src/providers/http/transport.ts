import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { mapValues } from '../../model/json.ts';
import { FlagplanError, messageOf } from '../../model/problems.ts';
import { isLoopback } from './origin.ts';
import type { Headers } from './types.ts';

interface Outgoing {
  readonly method: string;
  readonly path: string;
  readonly headers: Headers;
  readonly body?: string;
}

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly bytes: Uint8Array;
}

/** An attempt that brought no whole reply. */
export interface NoReply {
  readonly reason: string;
  /** No connection was made, so the vendor has certainly seen nothing. */
  readonly unsent: boolean;
}

const NO_CONNECTION: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ENOTFOUND: 'there is no such host',
  EAI_AGAIN: 'its name could not be looked up',
  UND_ERR_CONNECT_TIMEOUT: 'no connection was made in time',
};

/** Pooled connections to one origin. It makes single attempts, and follows no redirect. */
export class Transport {
  readonly #origin: string;
  readonly #timeoutMs: number;
  #dispatcher: Promise<Dispatcher> | undefined;

  constructor(origin: string, timeoutMs: number) {
    this.#origin = origin;
    this.#timeoutMs = timeoutMs;
  }

  async attempt(outgoing: Outgoing, stop: AbortSignal): Promise<Reply | NoReply> {
    const dispatcher = await (this.#dispatcher ??= this.#connect());
    const attempt = new AbortController();
    const abort = (): void => attempt.abort();
    const timer = setTimeout(abort, this.#timeoutMs);
    stop.addEventListener('abort', abort);
    try {
      stop.throwIfAborted();
      const response = await dispatcher.request({ ...outgoing, origin: this.#origin, signal: attempt.signal });
      const headers = mapValues(response.headers, (value) => (Array.isArray(value) ? value[0] : value));
      const bytes = await response.body.bytes();
      const plain = headers['content-encoding'] === 'gzip' && bytes.length > 0 ? await promisify(gunzip)(bytes) : bytes;
      return { status: response.statusCode, headers, bytes: plain };
    } catch (error) {
      if (attempt.signal.aborted) return { reason: `no reply came within ${this.#timeoutMs / 1000} s`, unsent: false };
      return noReplyFrom(error);
    } finally {
      clearTimeout(timer);
      stop.removeEventListener('abort', abort);
    }
  }

  async close(): Promise<void> {
    const dispatcher = await this.#dispatcher?.catch(() => undefined);
    await dispatcher?.destroy();
  }

  async #connect(): Promise<Dispatcher> {
    const { Agent, EnvHttpProxyAgent } = await import('./agents.ts');
    if (isLoopback(new URL(this.#origin).hostname)) return new Agent();
    try {
      return new EnvHttpProxyAgent();
    } catch {
      throw new FlagplanError('HTTPS_PROXY or HTTP_PROXY is not a URL such as http://proxy.example.com:3128.');
    }
  }
}

function noReplyFrom(error: unknown): NoReply {
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  const known = NO_CONNECTION[code];
  if (known) return { reason: known, unsent: true };
  if (/CERT|SELF_SIGNED|LEAF_SIGNATURE/.test(code)) {
    return { reason: `its certificate is not trusted (${code}; NODE_EXTRA_CA_CERTS adds an authority)`, unsent: true };
  }
  if (code === 'ERR_SSL_WRONG_VERSION_NUMBER') return { reason: 'it does not speak https', unsent: true };
  if (syscall === 'connect' || messageOf(error).startsWith('Proxy response')) {
    return { reason: messageOf(error), unsent: true };
  }
  return { reason: `the connection broke (${code || messageOf(error)})`, unsent: false };
}
