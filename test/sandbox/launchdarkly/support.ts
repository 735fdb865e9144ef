import { expect, onTestFinished } from 'vitest';
import { startSandbox, type Exchange, type SandboxOptions } from '../../../src/sandbox/index.ts';

export const DAY = 86_400_000;
const SEMANTIC = { 'content-type': 'application/json; domain-model=launchdarkly.semanticpatch' };

/** The traffic of every test that has ended, for the reference tests to hold against the spec. */
export const finishedExchanges: Exchange[] = [];

/** A client with no knowledge of its own. A refused call rejects with the status, the code and the message. */
function connect(url: string, token: string, extraHeaders = {}) {
  const send = (method: string, path: string, body?: unknown, headers = {}) =>
    fetch(url + (path.startsWith('/_sandbox') ? '' : '/api/v2') + path, {
      method,
      headers: { authorization: token, 'content-type': 'application/json', ...extraHeaders, ...headers },
      body: JSON.stringify(body),
    });
  async function call(...request: Parameters<typeof send>): Promise<any> {
    const response = await send(...request);
    const reply: any = response.status === 204 ? undefined : await response.json();
    if (!response.ok) throw Object.assign(new Error(`${response.status} ${reply.code}: ${reply.message}`), { reply });
    return reply;
  }
  return {
    send,
    get: (path: string) => call('GET', path),
    post: (path: string, body: unknown = {}) => call('POST', path, body),
    patch: (path: string, body: unknown) => call('PATCH', path, body),
    put: (path: string, body: unknown) => call('PUT', path, body),
    delete: (path: string, body?: unknown) => call('DELETE', path, body),
    instruct: (path: string, ...instructions: object[]) => call('PATCH', path, { instructions }, SEMANTIC),
    /** A semantic patch in `production`. */
    target: (path: string, ...instructions: object[]) =>
      call('PATCH', path, { environmentKey: 'production', comment: 'Because', instructions }, SEMANTIC),
  };
}

/** Starts a sandbox that closes with the test. */
export async function open(options: Omit<SandboxOptions, 'provider'> = {}) {
  const sandbox = await startSandbox({ provider: 'launchdarkly', ...options });
  onTestFinished(() => {
    finishedExchanges.push(...sandbox.requests);
    return sandbox.close();
  });
  const as = (token: string, headers = {}) => connect(sandbox.url, token, headers);
  return { sandbox, as, api: as('api-key'), beta: as('api-key', { 'ld-api-version': 'beta' }) };
}

export function refused(call: Promise<unknown>, reason: RegExp): Promise<void> {
  return expect(call).rejects.toThrow(reason);
}

export function keysOf(page: { items: { key: string }[] }): string[] {
  return page.items.map(({ key }) => key);
}

export const COLOUR = '/flags/demo/colour';

/** A seed flag whose variations have their values for ids. It serves red, and blue when off. */
export function colourFlag(production: object = {}, key = 'colour') {
  const variations = ['red', 'green', 'blue'].map((value) => ({ _id: value, value }));
  return { key, variations, environments: { production } };
}

export function clause(attribute: string, ...values: unknown[]) {
  return { attribute, op: attribute === 'segmentMatch' ? attribute : 'in', values, negate: false };
}

/** A seed rule with one clause, whose id is the rule's with `-clause` after it. */
export function rule(_id: string, serve: object = { variation: 0 }) {
  return { _id, clauses: [{ _id: `${_id}-clause`, ...clause('country', 'NO') }], ...serve };
}

/** A JSON patch that replaces these fields. A slash in a name leads to a nested field. */
export function replace(changes: object) {
  return Object.entries(changes).map(([name, value]) => ({ op: 'replace', path: `/${name}`, value }));
}

/** The role actions in the audit entries of a resource, oldest first. */
export async function actionsOn(api: ReturnType<typeof connect>, resource: string): Promise<string[]> {
  const { items } = await api.get(`/auditlog?spec=${resource}`);
  return items.toReversed().flatMap(({ accesses }: any) => accesses.map(({ action }: any) => action));
}
