import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from './clock.ts';
import type { Fault, Interceptor } from './faults.ts';
import type { Reply, SandboxRequest, Vendor } from './vendor.ts';

export interface ServerOptions {
  /** Any free port, when omitted. */
  port?: number;
  latencyMs?: number;
  /** A certificate and its key, in PEM. With them the sandbox speaks HTTPS, for clients that speak nothing else. */
  tls?: { cert: string; key: string };
  /** What `requests` keeps. Benchmarks leave out the reply bodies, and a long-lived sandbox keeps nothing. */
  log?: 'everything' | 'no-reply-bodies' | 'nothing';
}

export interface Exchange {
  method: string;
  /** With its query. */
  path: string;
  /** Without the token. */
  headers: Record<string, string>;
  body: unknown;
  /** 0 when nothing was answered. */
  status: number;
  reply?: unknown;
  fault?: Fault['kind'];
}

export interface Sandbox {
  url: string;
  /** In the order handled. Clear it with `requests.length = 0`. */
  requests: Exchange[];
  clock: Clock;
  intercept(interceptor: Interceptor | undefined): void;
  close(): Promise<void>;
}

const HOST = '127.0.0.1';
const PROXY_PAGE = '<html><body><h1>Please wait while we check your connection</h1></body></html>';

export async function serve(vendor: Vendor, clock: Clock, options: ServerOptions): Promise<Sandbox> {
  const { port = 0, latencyMs = 0, log = 'everything', tls } = options;
  const requests: Exchange[] = [];
  const closing = new AbortController();
  let interceptor: Interceptor | undefined;

  async function answer(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const sent = await text(incoming);
    const request = readRequest(incoming, sent, url);
    if (latencyMs > 0) await pause(latencyMs);

    let fault: Fault | undefined;
    let reply: Reply | undefined;
    try {
      fault = (await interceptor?.(request)) ?? undefined;
      if (fault?.kind === 'stall' && fault.ms !== undefined) await pause(fault.ms);
      await vendor.begin?.(request);
      reply = replyUnder(fault, request, vendor);
    } catch (error) {
      reply = vendor.errorReply(500, `The sandbox failed: ${String(error)}`);
    }

    const json = reply?.body === undefined ? undefined : JSON.stringify(reply.body);
    if (log !== 'nothing') {
      const { method, path, headers } = request;
      // Parsed afresh, because a handler may keep and later change what it was given.
      const exchange: Exchange = { method, path, headers, body: parseJson(sent), status: reply?.status ?? 0 };
      if (log === 'everything' && json !== undefined) exchange.reply = parseJson(json);
      if (fault) exchange.fault = fault.kind;
      requests.push(exchange);
    }

    if (reply) send(response, reply, json, fault);
    else if (fault?.kind !== 'stall') response.destroy();
  }

  function pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { ref: false }).then(() => closing.signal.throwIfAborted());
  }

  function send(response: ServerResponse, reply: Reply, json: string | undefined, fault: Fault | undefined): void {
    const isPage = fault?.kind === 'not-json';
    const payload = Buffer.from(isPage ? PROXY_PAGE : (json ?? ''));
    response.setHeader('Date', new Date(clock.now()).toUTCString());
    if (payload.length > 0) {
      response.setHeader('Content-Type', isPage ? 'text/html' : 'application/json');
      response.setHeader('Content-Length', payload.length);
    }
    for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);
    response.statusCode = reply.status;
    if (fault?.kind !== 'cut-body') response.end(payload);
    else if (payload.length === 0) response.destroy();
    else response.write(payload.subarray(0, payload.length / 2), () => response.destroy());
  }

  const server = tls ? createTlsServer(tls) : createServer();
  // Idle connections stay open: closing one as a client reuses it would be a fault that nobody asked for.
  server.keepAliveTimeout = 0;
  server.on('request', (incoming: IncomingMessage, response: ServerResponse) => {
    answer(incoming, response).catch(() => response.destroy());
  });
  await once(server.listen(port, HOST), 'listening');
  const url = `${tls ? 'https' : 'http'}://${HOST}:${(server.address() as AddressInfo).port}`;

  return {
    url,
    requests,
    clock,
    intercept: (next) => void (interceptor = next),
    close: () =>
      new Promise((resolve) => {
        closing.abort();
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

function replyUnder(fault: Fault | undefined, request: SandboxRequest, vendor: Vendor): Reply | undefined {
  switch (fault?.kind) {
    case undefined:
    case 'cut-body':
      return vendor.handle(request);
    case 'stall':
      return fault.ms === undefined ? undefined : vendor.handle(request);
    case 'lost-request':
      return undefined;
    case 'lost-reply':
      vendor.handle(request);
      return undefined;
    case 'not-json':
      if (fault.stored) vendor.handle(request);
      return { status: fault.status ?? 200 };
    case 'error': {
      if (fault.stored) vendor.handle(request);
      const usual = vendor.errorReply(fault.status);
      return { status: fault.status, headers: fault.headers ?? usual.headers, body: fault.body ?? usual.body };
    }
  }
}

function readRequest(incoming: IncomingMessage, sent: string, origin: string): SandboxRequest {
  const path = incoming.url ?? '/';
  const queryStart = path.includes('?') ? path.indexOf('?') : path.length;
  const { authorization, ...headers } = incoming.headers;
  const body = parseJson(sent);
  return {
    method: incoming.method ?? 'GET',
    origin,
    path,
    pathname: path.slice(0, queryStart),
    query: new URLSearchParams(path.slice(queryStart)),
    headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)])),
    authorization,
    body,
    malformedBody: sent !== '' && body === undefined,
  };
}

function parseJson(source: string): unknown {
  if (source === '') return undefined;
  try {
    return JSON.parse(source);
  } catch {
    return undefined;
  }
}
