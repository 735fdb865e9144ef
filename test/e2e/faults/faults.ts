// The ways to break an apply. Each takes the position of the request, or of the ledger push, at which it strikes.
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { exitCodeOf } from '../../../src/index.ts';
import { statuses } from '../../support/project.ts';
import { ALLOW } from './stage.ts';
import { makeEdits, type UiEdit, uiEdits } from './ui-edits.ts';

/** The UI edits that a fault made. */
export interface Edited {
  readonly group: string;
  readonly edits: readonly UiEdit[];
  /** What flagplan sent after them, in the run that they disturbed. */
  readonly laterRequests: readonly any[];
  /** Whether that run died, and so left its writes in doubt. */
  readonly died?: boolean;
}

export interface Breakage {
  readonly name: string;
  /** Whether a read was stored makes no difference, so those variants strike at writes only. */
  readonly at: 'requests' | 'writes' | 'pushes';
  readonly strike: (project, position: number) => Promise<Edited | void>;
}

/** Pauses between tries are in proportion to it. */
const TIMEOUT_MS = 1500;

const apply = (project) => project.apply({ allow: ALLOW, timeoutMs: TIMEOUT_MS });

/** Runs `work`, and answers its request number `position` with `fault` and later ones with `afterwards`. */
async function breaking(project, position, work, fault, afterwards: any = () => undefined) {
  let count = 0;
  project.sandbox.intercept(({ headers }) => {
    if (headers['x-test-ui'] || count++ < position) return undefined;
    return count === position + 1 ? fault() : afterwards();
  });
  const result = await work().finally(() => project.sandbox.intercept(undefined));
  expect(count, 'requests before the apply ended').toBeGreaterThan(position);
  return result;
}

/** One bad reply, which the same run has to get over. */
function hiccup(name, at, fault): Breakage {
  async function strike(project, position) {
    const result = await breaking(project, position, apply.bind(null, project), () => fault);
    expect(statuses(result).filter((status) => !status.endsWith(': applied'))).toEqual([]);
  }
  return { name, at, strike };
}

/** Nothing more is answered, so the run cannot read back what it wrote. */
function outage(name, at, stored): Breakage {
  async function strike(project, position) {
    const down = { kind: 'error', status: 503 };
    const exitCode = () => project.apply({ allow: ALLOW, timeoutMs: 600 }).then(exitCodeOf, exitCodeOfError);
    const code = await breaking(
      project,
      position,
      exitCode,
      () => ({ ...down, stored }),
      () => down,
    );
    expect(code).toBe(1);
  }
  return { name, at, strike };
}

function exitCodeOfError(error) {
  expect(error.message).toMatch(/HTTP 503|no reply came/);
  return 1;
}

async function kill(project, position, stored) {
  const child = project.spawn(['apply', '--yes', ...ALLOW.flatMap((guard) => ['--allow', guard])]);
  const exited = once(child, 'exit');
  const lost = { kind: 'lost-request' };
  const die = async () => {
    child.kill('SIGKILL');
    await exited;
    return stored ? undefined : lost;
  };
  const [, signal] = await breaking(
    project,
    position,
    () => exited,
    die,
    () => lost,
  );
  expect(signal).toBe('SIGKILL');
}

function killThenEdit(group): Breakage {
  async function strike(project, position) {
    await kill(project, position, true);
    return { group, edits: await makeEdits(project, uiEdits(project.provider)[group]), laterRequests: [], died: true };
  }
  return { name: `a killed process, then UI edits (${group})`, at: 'writes', strike };
}

function editMeanwhile(group): Breakage {
  async function strike(project, position) {
    const { requests } = project.sandbox;
    let editing, edits, start;
    const edit = async () => {
      edits = await makeEdits(project, uiEdits(project.provider)[group]);
      start = requests.length;
    };
    // The default timeout, since the request waits for the edits.
    const work = () => project.apply({ allow: ALLOW });
    await breaking(
      project,
      position,
      work,
      () => (editing = edit()),
      () => editing,
    );
    return { group, edits, laterRequests: requests.slice(start) };
  }
  return { name: `UI edits (${group})`, at: 'requests', strike };
}

/** The remote refuses `times` pushes in a row, from number `position` on. */
function refusedPush(name, times, expectedCode): Breakage {
  async function strike(project, position) {
    const hook = join(project.remote, 'hooks', 'pre-receive');
    const refuses = `[ $seen -gt ${position} ] && [ $seen -le ${position + times} ]`;
    const script = `echo >> pushes; seen=$(wc -l < pushes); if ${refuses}; then echo >> refused; exit 1; fi`;
    mkdirSync(join(hook, '..'), { recursive: true });
    writeFileSync(hook, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    const refusal = (error) => (expect(error.message).toContain('The ledger could not be written'), 1);
    const { result: code, writes } = await project.during(() => apply(project).then(exitCodeOf, refusal));
    // Throws unless the hook refused one.
    rmSync(join(project.remote, 'refused'));
    rmSync(hook);
    expect(code).toBe(expectedCode);
    if (position === 0 && code !== 0) expect(writes).toEqual([]);
  }
  return { name, at: 'pushes', strike };
}

/** The faults that need to know nothing of the change. */
export const REQUEST_BREAKAGES: readonly Breakage[] = [
  hiccup('429', 'requests', { kind: 'error', status: 429, headers: { 'retry-after': '0.05' } }),
  hiccup('500', 'requests', { kind: 'error', status: 500 }),
  hiccup('500 after the write was stored', 'writes', { kind: 'error', status: 500, stored: true }),
  hiccup('a stall', 'requests', { kind: 'stall' }),
  hiccup('a lost reply', 'requests', { kind: 'lost-reply' }),
  hiccup('a cut body', 'requests', { kind: 'cut-body' }),
  hiccup('a body that is not JSON', 'requests', { kind: 'not-json' }),
  hiccup('a body that is not JSON after the write was stored', 'writes', { kind: 'not-json', stored: true }),
  outage('an outage', 'requests', false),
  outage('an outage after the write was stored', 'writes', true),
  { name: 'a killed process', at: 'requests', strike: (project, position) => kill(project, position, false) },
  {
    name: 'a killed process after the write was stored',
    at: 'writes',
    strike: (project, position) => kill(project, position, true),
  },
];

export const BREAKAGES: readonly Breakage[] = [
  ...REQUEST_BREAKAGES,
  refusedPush('a ledger push refused once', 1, 0),
  refusedPush('a ledger push refused for good', 100, 1),
  editMeanwhile('beside'),
  editMeanwhile('rival'),
  killThenEdit('beside'),
  killThenEdit('rival'),
];
