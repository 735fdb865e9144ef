import { canonical, equal, type Json } from '../../../model/json.ts';
import { normaliseClause, clauseSubject } from '../../../kinds/targeting/rules.ts';
import { type Clause, DEFAULT_CONTEXT_KIND, type Matcher } from '../../../kinds/targeting/types.ts';
import type { Instruction } from '../patch.ts';
import { idOf, type WireClause, type WireMatcher } from './wire.ts';

export function encodeClause(clause: Clause): WireClause & { readonly values: readonly Json[] } {
  if ('condition' in clause) throw new Error('A raw condition got past the check of the files.');
  const negate = clause.negate ?? false;
  if ('segments' in clause) {
    return {
      contextKind: DEFAULT_CONTEXT_KIND,
      attribute: 'segmentMatch',
      op: 'segmentMatch',
      values: clause.segments,
      negate,
    };
  }
  return { contextKind: clause.contextKind, attribute: clause.attribute, op: clause.op, values: clause.values, negate };
}

const normalised = (clause: Clause): string => canonical(normaliseClause(clause));
const allButValues = (clause: Clause): string => canonical({ ...encodeClause(clause), values: [] });

/** For each clause of `after`, the index of the one that it continues. Any two that are left over make a pair. */
function pairClauses(before: readonly Clause[], after: readonly Clause[]): (number | undefined)[] {
  const pairs: (number | undefined)[] = after.map(() => undefined);
  for (const likeness of [normalised, allButValues, clauseSubject, () => '']) {
    const candidates = before.map(likeness);
    after.forEach((clause, position) => {
      if (pairs[position] !== undefined) return;
      const wanted = likeness(clause);
      const index = candidates.findIndex((candidate, each) => candidate === wanted && !pairs.includes(each));
      if (index >= 0) pairs[position] = index;
    });
  }
  return pairs;
}

/** What turns one rule's description and clauses into another's, keeping the ids. */
export function matcherInstructions(wire: WireMatcher, before: Matcher, after: Matcher): Instruction[] {
  const ruleId = idOf(wire);
  const pairs = pairClauses(before.when, after.when);
  const clauseIds = before.when.flatMap((_, index) =>
    pairs.includes(index) ? [] : (idOf(wire.clauses?.[index]) ?? []),
  );
  const clauses = after.when.filter((_, position) => pairs[position] === undefined).map(encodeClause);
  const edits = after.when.flatMap((clause, position) => {
    const index = pairs[position] ?? -1;
    const was = before.when[index];
    if (!was || normalised(was) === normalised(clause)) return [];
    const { kind, ...parameters } = clauseEdit(was, clause);
    return { kind, ruleId, clauseId: idOf(wire.clauses?.[index]), ...parameters };
  });
  const description = after.description ?? '';
  return [
    ...(clauseIds.length > 0 ? [{ kind: 'removeClauses', ruleId, clauseIds }] : []),
    ...edits,
    ...(clauses.length > 0 ? [{ kind: 'addClauses', ruleId, clauses }] : []),
    ...(description === (before.description ?? '') ? [] : [{ kind: 'updateRuleDescription', ruleId, description }]),
  ];
}

/** The one instruction that edits a clause. Those that add or remove values are documented for strings only. */
function clauseEdit(before: Clause, after: Clause): Instruction {
  const [{ values: old }, clause] = [encodeClause(before), encodeClause(after)];
  const [had, has] = [new Set(old), new Set(clause.values)];
  const plainList =
    had.size === old.length && has.size > 0 && [...had, ...has].every((value) => typeof value === 'string');
  if (plainList && allButValues(before) === allButValues(after)) {
    const added = [...has].filter((value) => !had.has(value));
    const removed = old.filter((value) => !has.has(value));
    if (removed.length === 0) return { kind: 'addValuesToClause', values: added };
    if (added.length === 0) return { kind: 'removeValuesFromClause', values: removed };
  }
  return { kind: 'updateClause', clause };
}

/** A rule's description and clauses for a JSON patch. What stays of the live rule stays verbatim. */
export function encodeMatcher(
  after: Matcher,
  was?: { readonly wire: WireMatcher; readonly before: Matcher },
): WireMatcher {
  const pairs = pairClauses(was?.before.when ?? [], after.when);
  const clauses = after.when.map((clause, position) => {
    const index = pairs[position] ?? -1;
    const [wire, before] = [was?.wire.clauses?.[index], was?.before.when[index]];
    if (wire && before && equal(normaliseClause(before), normaliseClause(clause))) return wire;
    return { _id: wire?._id, ...encodeClause(clause) };
  });
  return { description: after.description, clauses };
}
