import type { WrittenConfig, WrittenPolicy } from './config-schema.ts';
import { type Cursor, nearest, quoted } from './cursor.ts';
import type { Json } from './json.ts';
import type { Diagnostic, Place } from './problems.ts';

export { PROVIDERS } from './config-schema.ts';

export const CONFIG_FILE = 'flagplan.yaml';

export type ProviderName = WrittenConfig['provider'];

/** flagplan.yaml, with its defaults filled in. */
export interface Config {
  readonly provider: ProviderName;
  readonly project: string;
  readonly environments: readonly string[];
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** Addresses, with globs, of what flagplan never changes or reports. */
  readonly unmanaged: readonly string[];
  /** The branch whose files are applied. By default, the remote's default branch. */
  readonly branch?: string;
  readonly ledger: { readonly name: string; readonly ref?: string };
  readonly guards: { readonly massRemoval: { readonly count: number; readonly percent: number } };
  readonly drift: {
    /** Whether a live resource with no file counts as drift. */
    readonly unfiled: boolean;
    readonly report: 'pull-request' | 'issue';
  };
  readonly approvals: {
    readonly notify: { readonly members: readonly string[]; readonly teams: readonly string[] };
    /** Write directly where the token may, instead of filing a request. */
    readonly bypass: boolean;
  };
  /** `contexts` is a file of sample contexts, relative to the folder. */
  readonly impact: { readonly contexts?: string };
  /** Where the application's code is, as typed. Without it, no code is searched. */
  readonly code?: WrittenConfig['code'];
  readonly policies: readonly Policy[];
  readonly warnings: readonly Diagnostic[];
  locate(path: readonly (string | number)[]): Place;
}

/** Each rule that a policy sets must hold, within its environments and for flags with one of its tags. */
export type Policy = WrittenPolicy & Required<Pick<WrittenPolicy, 'level'>>;

/** Reports an environment that flagplan.yaml does not list. */
export function checkEnvironment(key: string, managed: readonly string[], at: Cursor): void {
  if (managed.includes(key)) return;
  const near = nearest(key, managed);
  const guess = near === undefined ? `It lists ${managed.join(', ')}.` : `Did you mean ${quoted(near)}?`;
  at.keyError(
    `${CONFIG_FILE} does not list the environment ${quoted(key)}.`,
    `${guess} To manage it, add it to environments there. To leave it as it is live, remove it here.`,
  );
}

/** A `kind: Test` document. */
export interface TestSuite {
  readonly subject: { readonly kind: string; readonly key: string };
  readonly environment: string;
  readonly place: Place;
  readonly cases: readonly TestCase[];
  /** The files of the templates that it uses. */
  readonly templateFiles?: readonly string[];
}

export interface TestCase {
  readonly name: string;
  readonly context: Json;
  /** As typed: a variation's id, name or value, or for a segment whether the context is in it. */
  readonly expect: Json;
  /** The one moment that it is about. Without one, it must hold at every moment from now on. */
  readonly at?: number;
  readonly place: Place;
}
