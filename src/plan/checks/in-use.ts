// The guard against archiving a flag that SDKs still ask for, or that the code still names, and against deleting an
// environment or an SDK connection that serves flags which are on.
import { parseAddress } from '../../model/address.ts';
import { counted, joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { DAY_MS, distance } from '../../model/time.ts';
import { useInCode } from '../code-references.ts';
import type { DiffStep } from '../diff/steps.ts';
import type { GuardEvidence } from './evidence.ts';

const IN_USE_MS = 7 * DAY_MS;
const SEARCH_ADVICE = 'Make that readable, or list it under code.exclude.';

export function inUse(step: DiffStep, evidence: GuardEvidence, now: number): Sentence | undefined {
  const { flagsOn } = evidence;
  return flagsOn?.has(step.address) ? servesFlags(flagsOn.get(step.address)) : isAskedFor(step, evidence, now);
}

function servesFlags(keys: readonly string[] | undefined): Sentence | undefined {
  if (!keys) return say`The vendor did not say which flags are on there, so it may be in use. Try again.`;
  if (keys.length === 0) return undefined;
  return say`${plain(counted(keys.length, 'flag is', 'flags are'))} on there: ${listed(keys)}. Check that no SDK uses it any more.`;
}

function isAskedFor({ resource }: DiffStep, { lastRequests, code }: GuardEvidence, now: number): Sentence | undefined {
  const { kind, key } = parseAddress(resource.address);
  const { environment, at, unread } = lastRequests.get(resource.address) ?? {};
  const isRequested = environment !== undefined && at !== undefined && now - at <= IN_USE_MS;
  const inCode = code && kind === 'flag' ? useInCode(key, code) : undefined;
  if (isRequested || inCode) {
    const advice = isRequested || code?.references.has(key) ? 'Remove it from the code first.' : SEARCH_ADVICE;
    const requested = isRequested ? [say`SDKs asked for it in ${environment} ${plain(distance(at, now))}.`] : [];
    return joined([...requested, ...(inCode ? [inCode] : []), plain(advice)], ' ');
  }
  if (unread === undefined) return undefined;
  return say`The vendor did not say whether SDKs still ask for it in ${unread}, so it may be in use. Try again, or check that no code uses it.`;
}
