import type { Address } from '../model/address.ts';
import type { Json } from '../model/json.ts';
import type { Diagnostic, Place } from '../model/problems.ts';
import type { Sentence } from '../model/sentence.ts';
import type { PLAN_VERSION } from './types.ts';

export interface CaseResult {
  /** The subject, with its environment. */
  readonly address: Address;
  readonly name: string;
  readonly place: Place;
  /** `undecided`: it rests on something that is not known, such as a salt. */
  readonly status: 'passed' | 'failed' | 'undecided';
  readonly message: Sentence;
}

export interface TestReport {
  readonly version: typeof PLAN_VERSION;
  readonly cases: readonly CaseResult[];
  readonly totals: Readonly<Record<CaseResult['status'], number>>;
  /** Warnings about the files. */
  readonly diagnostics: readonly Diagnostic[];
}

/** A variation, or with neither member the fallback in code. */
export interface Served {
  /** A flag's value, the key of an AI config's variation, or whether the context is in a segment. */
  readonly value?: Json;
  readonly label?: string;
}

/** What one context is served. */
export interface Evaluation {
  /** Warnings about the context. */
  readonly diagnostics?: readonly Diagnostic[];
  readonly version: typeof PLAN_VERSION;
  readonly address: Address;
  readonly source: 'files' | 'vendor';
  /** The moment that was asked about, if it is not now. */
  readonly at?: number;
  readonly decided: boolean;
  /** One if it is decided. Otherwise those that it could be, or none if that is not known either. */
  readonly served: readonly Served[];
  /** Why it is served that, or why it is undecided. */
  readonly reason: Sentence;
}

export interface ExportGap {
  readonly address: Address;
  /** Worded to follow "because". */
  readonly reason: Sentence;
}

/** Where an export falls short of what the vendor serves. */
export interface ExportGaps {
  /** What it leaves out, since some part of that is not known. */
  readonly omitted: readonly ExportGap[];
  /** The flags that it has, but may serve to some contexts otherwise than the vendor does, as in a rollout with no salt. */
  readonly inexact: readonly ExportGap[];
}
