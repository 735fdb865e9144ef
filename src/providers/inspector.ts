// What `doctor` needs from a vendor beyond a provider: raw requests, so that flagplan is not the only judge of its work.
import type { Address } from '../model/address.ts';
import { answer, type Answer, type Check } from '../model/finding.ts';
import type { JsonObject } from '../model/json.ts';
import type { LoggedEdit } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import { isWithheld, Refusal, VendorError } from './errors.ts';

/** How the key of every scratch resource starts. A client with `onlyScratch` can write to no other key. */
export const SCRATCH_PREFIX = 'flagplan-doctor-';

/** The keys that a run makes. Another key with the prefix is somebody's own, and is never cleaned up. */
export const SCRATCH_KEY = new RegExp(`^${SCRATCH_PREFIX}[0-9a-f]{8}-`);

/** Ends a check that the account does not let go on. That is no failure. */
export class CannotTry extends Refusal {}

/** A scratch resource at the vendor. */
export interface Leftover {
  readonly address: Address;
  readonly key: string;
  delete(): Promise<unknown>;
}

/** What a check of `doctor --write` works with. */
export interface Scratch {
  readonly environment: string;
  /** A key that no other run has. */
  keyFor(name: string): string;
  /** Commits documents and applies them with the real engine. It throws unless every step is applied. */
  merge(...documents: JsonObject[]): Promise<void>;
  /** The edits to an address since a time, as a new run would read them. It throws `CannotTry` if they are withheld. */
  history(address: Address, since: number): Promise<LoggedEdit[]>;
  /** How long `waitFor` goes on, in milliseconds. */
  readonly patience: number;
  /** Asks until the answer is yes, and gives the time that this took: 0 if the first answer was. Undefined if none was. */
  waitFor(isTrue: () => Promise<boolean>, patience?: number): Promise<number | undefined>;
}

export interface Inspector {
  /** The checks that only read: the token, its rights and the account's features. */
  readonly accountChecks: readonly Check[];
  /** The checks of `doctor --write` that are particular to this vendor. */
  readonly writeChecks: readonly Check<Scratch>[];
  /** The kinds, of flag and segment, whose changes in an environment need an approval. */
  gatedKinds(environment: string): Promise<string[]>;
  isOn(key: string, environment: string): Promise<boolean>;
  /** Turns a flag on or off as a person would, with no mark of flagplan's. */
  turn(key: string, environment: string, isOn: boolean): Promise<void>;
  /** Whatever has a key with the scratch prefix, flags first. */
  leftovers(environments: readonly string[]): Promise<Leftover[]>;
}

/** One read that shows whether the token has a right, or the account a feature. */
export interface AccessQuestion {
  readonly name: string;
  /** What is read, as in "the audit log". */
  readonly subject: string;
  /** Resolves with false if there is nothing to ask about. */
  readonly read: () => Promise<unknown>;
  /** What it allows. */
  readonly granted: string;
  /** How bad it is to be without it, and what then happens. */
  readonly withheld: readonly [Answer['status'], string];
}

export function accessCheck(
  { name, subject, read, granted, withheld: [status, means] }: AccessQuestion,
  isBeyondThePlan: (error: VendorError) => boolean = () => false,
): Check {
  return {
    name,
    tried: `Read ${subject}`,
    async run() {
      try {
        return (await read()) === false
          ? answer('skipped', 'The project has no flag to ask about.', 'Run doctor again once it has one.')
          : answer('passed', 'The read was answered.', granted);
      } catch (error) {
        if (!(error instanceof VendorError && (isBeyondThePlan(error) || isWithheld(error)))) throw error;
        return answer(status, say`HTTP ${error.status ?? 0}: ${error.message}`, means);
      }
    },
  };
}

/** "at once", or "after 2.5 s". */
export function delayText(milliseconds: number): string {
  return milliseconds === 0 ? 'at once' : `after ${(milliseconds / 1000).toFixed(1)} s`;
}
