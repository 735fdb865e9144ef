// A change that nobody contests is never blocked. It is written, waits for a review, or is tied to a blocked one.
import { type Part, parsePart, unitOf } from '../project.ts';
import { isTurnOff, type Verdict } from './verdicts.ts';
import { Violation } from './violation.ts';

export function checkProgress(verdicts: Map<Part, Verdict>, written: Part[], { isLifted, awaitsReview, isBlocked }) {
  const held = heldUnits(verdicts, isLifted);
  for (const [part, { duty, value, why }] of verdicts) {
    if (duty !== 'must write' || written.includes(part)) continue;
    const isExcused = isTurnOff(part, value)
      ? awaitsReview
      : held.has(unitOf(part)) || (awaitsReview && !isBlocked(unitOf(part)));
    if (!isExcused) throw new Violation('progress', `The apply did not set ${part} to ${value ?? 'nothing'} (${why}).`);
  }
}

/** The units that may be blocked, and those that may have to wait for them. */
function heldUnits(verdicts: Map<Part, Verdict>, isLifted: (unit: string) => boolean): Set<string> {
  const open = [...verdicts].filter(([, { duty, mayBlock }]) => duty !== 'must keep' || mayBlock).map(([part]) => part);
  const held = new Set(open.filter((part) => verdicts.get(part)!.mayBlock && !isLifted(unitOf(part))).map(unitOf));
  for (const unit of held) {
    const causes = open.filter((part) => unitOf(part) === unit);
    for (const part of open) if (causes.some((cause) => areTied(part, cause))) held.add(unitOf(part));
  }
  return held;
}

/** True if one flag's value can depend on both parts, so that law 8 can make one wait for the other. */
function areTied(a: Part, b: Part): boolean {
  const [one, other] = [parsePart(a), parsePart(b)];
  const fields = [one.field, other.field];
  if (one.resource === other.resource && fields.includes('archived')) return true;
  if (fields.includes('tag') || fields.includes('role')) return false;
  const shareEnvironment = !one.environment || !other.environment || one.environment === other.environment;
  return shareEnvironment && (one.resource === other.resource || one.kind !== other.kind);
}
