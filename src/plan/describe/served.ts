// Compares what is served before and after each step, and before and after each drift.
import { applyChanges, type Change, creates } from '../../model/change.ts';
import type { Comparison } from '../../model/comparison.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { Transition } from '../../model/kind.ts';
import { blankResource, fieldsOf, type Resource } from '../../model/resource.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import type { DiffInput } from '../diff/states.ts';
import type { DiffStep } from '../diff/steps.ts';
import { wordingFor } from './changes.ts';
import { exactTerms } from './exact-terms.ts';
import { valueEditChanges } from './value-edits.ts';

/** Each step is compared with what the earlier steps of its resource leave. */
export function servedBySteps(
  steps: readonly DiffStep[],
  managed: readonly string[],
  input: DiffInput,
): Map<DiffStep, Comparison[]> {
  const served = new Map<DiffStep, Comparison[]>();
  for (const [resource, own] of groupBy(steps, (step) => step.resource)) {
    const { address, kind, sides } = resource;
    const written = new Set(own.flatMap(({ changes }) => environmentsOf(changes)));
    // A new flag is off in each environment that no step sets up.
    const leftOff = kind.blankEnvironment?.enabled === false ? managed.filter((key) => !written.has(key)) : [];
    const valueEdits = valueEditChanges(resource, input);
    const turnedOff = new Set<string | undefined>();
    let before = sides.live && (kind.followValueEdits?.(sides.live, valueEdits) ?? sides.live);
    for (const step of own) {
      const after = applyChanges(kind, before ?? blankResource(address), step.differences);
      const environments = [...environmentsOf(step.changes), ...(step.changes.some(creates) ? leftOff : [])];
      const rows = compare(resource, { before, after }, environments, input, turnedOff);
      for (const { event, environment } of rows) if (event === 'turn-off') turnedOff.add(environment);
      served.set(step, rows);
      before = after;
    }
  }
  return served;
}

/** `changes` lead to what is live. */
export function servedByDrift(resource: ResourceDiff, changes: readonly Change[], input: DiffInput): Comparison[] {
  const { live } = resource.sides;
  const undone = changes.map((change) => ({ ...change, before: change.after, after: change.before }));
  const before = live && applyChanges(resource.kind, live, undone);
  return compare(resource, { before, after: live }, environmentsOf(changes), input);
}

function environmentsOf(changes: readonly Change[]): string[] {
  return unique(changes.flatMap(({ environment }) => environment ?? []));
}

function compare(
  { address, kind, sides }: ResourceDiff,
  { before, after }: Transition<Resource>,
  environments: readonly string[],
  input: DiffInput,
  turnedOff?: ReadonlySet<string | undefined>,
): Comparison[] {
  return environments.flatMap((environment) => {
    const [old, next] = [fieldsOf(before, environment), fieldsOf(after, environment)];
    if (!after || (!next && (old ?? kind.home === 'environment'))) return [];
    const isNew = !old && (kind.home === 'environment' || !sides.live);
    // Without the vendor, an environment that the earlier files left out is unknown rather than new.
    const unit = isNew ? { after: { ...kind.blankEnvironment, ...next } } : { before: old ?? {}, after: next };
    const wording = wordingFor(address, input, 'present', environment);
    const rows = kind.compare?.({ ...unit, followsTurnOff: turnedOff?.has(environment) }, wording) ?? [];
    const isWhole = isNew || rows.some(({ event }) => event === 'turn-on');
    const subject = { address, kind, environment, settings: isNew ? [after.fields, next ?? {}] : undefined };
    const exact = rows.length > 0 && exactTerms(subject, isWhole ? { after: unit.after } : unit, wording);
    return rows.map((row, index) => ({ ...row, environment, ...(index === rows.length - 1 && exact) }));
  });
}
