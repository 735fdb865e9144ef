import { FlagplanError } from '../model/problems.ts';
import { PERIOD_ADVICE, readPeriod } from '../model/time.ts';
import { type Guard, GUARDS } from '../plan/types.ts';
import type { Event } from './event.ts';
import { input, mask } from './runner.ts';

const COMMANDS = ['plan', 'apply', 'drift', 'validate', 'unlock'] as const;
export type Command = (typeof COMMANDS)[number];

export interface Inputs {
  readonly command: Command;
  readonly directory: string;
  readonly token?: string;
  readonly baseUrl?: string;
  readonly githubToken: string;
  readonly only: readonly string[];
  readonly allow: readonly Guard[];
  readonly revertDrift: boolean;
  /** In milliseconds. */
  readonly wait?: number;
  readonly lookAhead?: number;
}

export function readInputs(event: Event): Inputs {
  const [token, githubToken] = [input('token'), input('github-token')];
  for (const secret of [token, githubToken]) if (secret) mask(secret);

  return {
    command: oneOf('command', input('command') || commandFor(event), COMMANDS),
    directory: input('directory') || '.',
    token: token || undefined,
    baseUrl: input('base-url') || undefined,
    githubToken,
    only: list('only'),
    allow: list('allow').map((name) => oneOf('allow', name, GUARDS)),
    revertDrift: oneOf('revert-drift', input('revert-drift') || 'false', ['true', 'false']) === 'true',
    wait: period('wait'),
    lookAhead: period('look-ahead'),
  };
}

function commandFor({ name }: Event): Command {
  if (name === 'push' || name === 'workflow_dispatch') return 'apply';
  return name === 'schedule' ? 'drift' : 'plan';
}

/** Returns an input split at white space and at commas. Commas inside a glob's braces do not split it. */
function list(name: string): string[] {
  return input(name).match(/(?:\{[^{}]*\}|[^\s,])+/g) ?? [];
}

function period(name: string): number | undefined {
  const typed = input(name);
  const milliseconds = readPeriod(typed);
  if (typed && milliseconds === undefined)
    throw new FlagplanError(`The input "${name}" cannot be "${typed}". ${PERIOD_ADVICE}`);
  return milliseconds;
}

function oneOf<Choice extends string>(name: string, value: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === value.toLowerCase());
  if (!choice) throw new FlagplanError(`The input "${name}" cannot be "${value}". Use one of: ${choices.join(', ')}.`);
  return choice;
}
