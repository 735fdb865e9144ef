// Law 4: the base is the newest merged value that reached live. The ledger knows only what flagplan saw land. A value
// can also get there through a reviewer who applies flagplan's request, or be live before it is committed.
import { EXISTS, itemsOf, specOf } from '../../model/change.ts';
import { same } from '../../model/fields.ts';
import type { Json } from '../../model/json.ts';
import type { FieldSpec } from '../../model/kind.ts';
import type { Resource, Unit } from '../../model/resource.ts';
import { type Difference, judge } from '../diff/merge.ts';
import type { Versions } from '../diff/states.ts';
import { isRecord, recordedParts } from './drift-is-a-record.ts';
import { asList, type PartEdit, partEdits, reorders, sharesName, valueAt, withOnly } from './parts.ts';
import { mergeRules } from './rule-by-rule.ts';
import { type Topic, topicOf, withBranch, type Word, wordsOn } from './words.ts';

/** Judges a difference again, against the base that its field's history gives. Undefined if it is gone. */
export function judgeAgainstNewestBase(difference: Difference, versions: Versions): Difference | undefined {
  const { address, kind, history, restate } = versions;
  const topic = topicOf(kind, difference, true);
  const words = history ? wordsOn(topic, history) : [];
  if (words.length === 0) return difference;

  const { item, declared: desired, before: live } = difference;
  const valueIn = (document: Resource | undefined): Json | undefined =>
    partOf(topic, difference, document && restate(document));
  const verdictWith = (base: Json | undefined, value: Json | undefined): ReturnType<typeof judge> =>
    judge(topic.spec, { item, recorded: true, base, desired: value, live });

  let { base, recorded } = difference;
  for (const word of words.flatMap(withBranch)) {
    const value = valueIn(word.edit.after);
    if (words.includes(word) && recordedParts(address, topic, word).length > 0) {
      base = topic.spec.elements
        ? replayed(base, topic, word, versions)
        : isRecord(address, topic, word)
          ? value
          : base;
      recorded = true;
    } else if (recorded && isSaid(topic, word) && reachedLive(topic, base, value, verdictWith(base, value))) {
      base = value;
    } else if (recorded && value !== undefined && topic.spec.elements) {
      base = withEditsThatReachedLive(topic.spec, base, valueIn(word.edit.before), value, live);
    }
  }
  if (base === difference.base && recorded === difference.recorded) return difference;
  const judged = verdictWith(base, desired);
  return judged && { ...difference, ...judged };
}

/**
 * For a resource that is gone at the vendor: true if a merged commit removed its document too, so that its absence is
 * the base, and a later one added it again.
 */
export function wasDeclaredAnew({ kind, history }: Versions, environment: Unit): boolean {
  const topic = { environment, field: EXISTS, spec: specOf(kind, { environment, field: EXISTS }) };
  const [removal, addition] = history ? wordsOn(topic, history).slice(-2) : [];
  return removal !== undefined && addition !== undefined && isSaid(topic, addition);
}

/** False for a commit that only drops the field from the file, which asks for no value. */
function isSaid(topic: Topic, { edit }: Word): boolean {
  return valueAt(edit.after, topic) !== undefined;
}

/** True if live holds a value. A list of rules counts too if live has all of its edits, and others besides. */
function reachedLive(
  topic: Topic,
  base: Json | undefined,
  value: Json | undefined,
  judged: ReturnType<typeof judge>,
): boolean {
  if (judged === undefined) return true;
  return topic.spec.elements !== undefined && judged.verdict === 'drift' && !same(topic.spec, base, value);
}

/** The base with those of a commit's edits to a list of rules that live holds, for when it does not hold them all. */
function withEditsThatReachedLive(
  spec: FieldSpec,
  base: Json | undefined,
  before: Json | undefined,
  after: Json,
  live: Json | undefined,
): Json | undefined {
  const [edited, unwritten] = [partEdits(spec, before, after), partEdits(spec, live, after)];
  const isAmong = (parts: readonly PartEdit[], { names }: PartEdit): boolean =>
    parts.some((part) => sharesName(part, names));
  const parts = partEdits(spec, base, after);
  const reached = parts.filter((part) => isAmong(edited, part) && !isAmong(unwritten, part));
  // Edits can be taken one by one only if no rule has changed places.
  return reached.length === 0 || parts.some(reorders) ? base : withOnly(reached, parts, { before: base, after });
}

/** Law 3 for rules: the base with a drift pull request's edits made to it. */
function replayed(base: Json | undefined, topic: Topic, word: Word, { address }: Versions): Json {
  const [before, after] = [asList(valueAt(word.edit.before, topic)), valueAt(word.edit.after, topic)];
  const records = withOnly(recordedParts(address, topic, word), word.parts, { before, after });
  return mergeRules(topic.spec, { base: before, desired: records, live: asList(base ?? before) }) ?? records;
}

/** The value or the item that a topic names, in one version of a resource. */
function partOf(topic: Topic, { field, declared }: Difference, resource: Resource | undefined): Json | undefined {
  const value = valueAt(resource, topic);
  if (topic.spec.shape === 'value') return value;
  const items = itemsOf(topic.spec, value);
  // Law 7: in another version, a variation's value may belong to another variation.
  const pairs =
    field !== 'variations' || declared == null ? [] : topic.spec.pair?.({ base: asList(value), desired: [declared] });
  const paired = pairs?.find((pair) => pair.desired === declared)?.base;
  return paired ?? topic.names?.map((name) => items.get(name)).find((item) => item !== undefined);
}
