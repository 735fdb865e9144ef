// Law 2: the newer word wins. A change is dated by its author's commit. If anyone but flagplan edited the same part of
// the field after that date, the change is a conflict, even if the value has gone back since.
import { changeKey, creates, EXISTS, specOf, turnsOn } from '../../model/change.ts';
import { shortDigest } from '../../model/digest.ts';
import { canonical, own, unique } from '../../model/json.ts';
import type { Dispute } from '../../model/record.ts';
import type { LiveEdit } from '../../model/resource.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import type { Difference } from '../diff/merge.ts';
import type { Versions } from '../diff/states.ts';
import { isRecord } from './drift-is-a-record.ts';
import type { DocumentEdit } from './history.ts';
import { GIT_PRECISION_MS } from './live-has-moved.ts';
import { isSamePart, type PartEdit, partEdits, reorders, settingsEdited, sharesName, valueAt } from './parts.ts';
import { lastSpelledOut, type Topic, topicOf, wasOwned, withBranch, type Word, wordsOn } from './words.ts';

/** One part of a change, with the date of the commit that asks for it. */
interface DatedPart {
  readonly names: readonly string[];
  readonly at: number;
}

/** True for the changes that a later edit can contest. A turn-off always goes ahead, and metadata serves nobody. */
export function canBeContested(difference: Difference, { kind }: Versions): boolean {
  const spec = specOf(kind, difference);
  const serves = spec.targeting === true || spec.grantsAccess === true || spec.reachesEverywhere?.(difference) === true;
  const isRequest = difference.verdict === 'change' || difference.verdict === 'takeover';
  return isRequest && serves && spec.phase?.(difference) !== 'turn-off';
}

/** The date of a change or, if several commits ask for its parts, of the oldest. Undefined if git does not tell. */
export function dateOf(difference: Difference, versions: Versions): number | undefined {
  const dates = datedParts(difference, versions).map(({ at }) => at);
  return dates.length > 0 ? Math.min(...dates) : undefined;
}

/** Returns why a change is a conflict. `edits` are other people's, and are undefined if the vendor cannot tell. */
export function whyContested(
  difference: Difference,
  versions: Versions,
  edits: readonly LiveEdit[] | undefined,
): Sentence | undefined {
  const parts = datedParts(difference, versions);
  if (parts.length === 0) return undefined;
  if (!edits) {
    return say`It was edited at the vendor after the commit that changes ${difference.field}, and the vendor's history does not say how.`;
  }
  const topic = topicOf(versions.kind, difference, versions.declared !== undefined);
  const said = allWords(topic, versions).flatMap((word) => word.parts);
  const contests = (edit: LiveEdit, { names, at }: DatedPart): boolean => {
    if (edit.isInferred) return creates(difference) && edit.at > mergedAt(topic, versions);
    if (edit.at <= at) return false;
    const touched = partsTouchedBy(edit, topic)?.filter((part) => sharesName(part, names));
    // Within a commit's own second, the order shows in the values: an edit that the commit repeats came before it.
    const isRepeated = (part: PartEdit): boolean =>
      edit.at < at + GIT_PRECISION_MS && said.some(({ after }) => isSamePart(topic.spec, after, part.after));
    return touched === undefined || touched.some((part) => !isRepeated(part));
  };
  const contesting = edits.filter((each) => parts.some((part) => contests(each, part)));
  const [newest] = contesting;
  return newest && !areAboutOtherItems(contesting, topic, versions) ? describeEdit(newest, difference) : undefined;
}

/** The parts of a topic's field that an edit touched. Undefined if it may have touched any of them. */
function partsTouchedBy({ deleted, values, fields }: LiveEdit, { field, spec }: Topic): PartEdit[] | undefined {
  if (deleted) return undefined;
  if (field === EXISTS) return [];
  if (values) return partEdits(spec, own(values.before, field), own(values.after, field));
  return !fields || fields.includes(field) ? undefined : [];
}

/**
 * An edit to a team names the set that it changed, but not the item. If as many other items have drifted as there are
 * such edits, the edits are taken to be about those. Otherwise nobody could join a team while a pull request is open.
 */
function areAboutOtherItems(edits: readonly LiveEdit[], topic: Topic, { sides }: Versions): boolean {
  const { spec, names = [] } = topic;
  if (!spec.grantsAccess || spec.shape !== 'set' || edits.some(({ values, deleted }) => values ?? deleted))
    return false;
  const drifted = partEdits(spec, valueAt(sides.base, topic), valueAt(sides.live, topic));
  return drifted.filter((part) => !sharesName(part, names)).length >= edits.length;
}

/** When the last word on a topic reached the branch that is checked out. */
function mergedAt(topic: Topic, { history }: Versions): number {
  const edit = history && wordsOn(topic, history).at(-1)?.edit;
  return edit?.commit === undefined ? Infinity : Math.max(edit.at, edit.committedAt ?? 0);
}

function describeEdit(edit: LiveEdit, difference: Difference): Sentence {
  if (edit.isInferred) {
    return say`Someone has probably deleted it: flagplan applied this folder at ${plain(moment(edit.at))}, when it was declared already. The ledger is gone, and the vendor keeps no record of deletions.`;
  }
  const [who, when] = [whoOf(edit), whenAndWhy(edit)];
  if (edit.deleted)
    return say`${who} deleted it ${when}, after the commit that ${plain(creates(difference) ? 'declares' : 'changes')} it.`;
  if (turnsOn(difference) && edit.values?.after.enabled !== true)
    return say`${who} turned it off ${when}, after the commit that turns it on.`;
  return say`${who} edited ${difference.field} ${when}, after the commit that changes it.`;
}

/** Names whoever made the live side of a conflict, if one of `edits` did. They are other people's, newest first. */
export function whoConflicts(
  difference: Difference,
  versions: Versions,
  edits: readonly LiveEdit[],
): Sentence | undefined {
  const topic = topicOf(versions.kind, difference, versions.declared !== undefined);
  const names =
    topic.names ?? partEdits(topic.spec, difference.base, difference.declared).flatMap((part) => part.names);
  const touching = (isWanted: (part: PartEdit) => boolean): LiveEdit | undefined =>
    edits.find((each) => partsTouchedBy(each, topic)?.some(isWanted) ?? true);
  // Two lists of rules can conflict over their order alone, with no rule that both sides edited.
  const edit = touching((part) => sharesName(part, names)) ?? (topic.names ? undefined : touching(() => true));
  const what = edit?.deleted ? say`deleted it` : say`last edited ${fieldText(topic)}`;
  return edit && say`${whoOf(edit)} ${what} ${whenAndWhy(edit)}.`;
}

function fieldText({ field, spec }: Topic): Sentence {
  return spec.label === undefined ? say`${field}` : plain(spec.label);
}

export function whoOf({ actor }: LiveEdit): Sentence {
  return actor === undefined ? plain('Someone') : say`${actor}`;
}

export function whenAndWhy({ at, comment }: LiveEdit): Sentence {
  return say`at ${plain(moment(at))}${comment ? say` (${comment})` : plain('')}`;
}

function allWords(topic: Topic, { history }: Versions): Word[] {
  return history ? wordsOn(topic, history).flatMap(withBranch) : [];
}

/** The parts that a milestone asks for are left out. plan/schedule/incidents.ts contests those, by a wider rule. */
function datedParts(difference: Difference, versions: Versions): DatedPart[] {
  const oldest = versions.history?.edits.find(({ milestones }) => !milestones);
  return partsAskedFor(difference, versions).flatMap(({ names, edit = oldest }) =>
    edit && !edit.milestones ? [{ names, at: edit.at }] : [],
  );
}

/** The edits, among those that ask for a difference, that stand for milestones. */
export function milestonesBehind(difference: Difference, versions: Versions): DocumentEdit[] {
  if (!versions.history?.schedules) return [];
  return unique(partsAskedFor(difference, versions).flatMap(({ edit }) => (edit?.milestones ? edit : [])));
}

/** Each part that a difference would write, with the edit that last asked for it. */
function partsAskedFor(
  difference: Difference,
  { kind, declared, history }: Versions,
): { names: readonly string[]; edit?: DocumentEdit }[] {
  const topic = topicOf(kind, difference, declared !== undefined);
  const words = history ? wordsOn(topic, history) : [];
  return partsChanged(difference, topic).map((names) => {
    // A commit that edits a variation's value does not make an older change of who gets that variation younger.
    const word = lastWordOn(names, words, 'spelledOut') ?? lastWordOn(names, words, 'parts');
    return { names, edit: word?.edit };
  });
}

/** The names of each part that a difference would write. */
function partsChanged(difference: Difference, { spec, names }: Topic): (readonly string[])[] {
  if (!names) return partEdits(spec, difference.before, difference.after).map((part) => part.names);
  return spec.settings ? settingsEdited(spec, difference).map((name) => [name]) : [names];
}

/** A merge or a squash only brings along what a commit of its pull request said, so that commit is the one returned. */
function lastWordOn(names: readonly string[], words: readonly Word[], among: 'parts' | 'spelledOut'): Word | undefined {
  const word = words.findLast((each) => each[among].some((part) => sharesName(part, names)));
  return word && (lastWordOn(names, word.branch, among) ?? word);
}

/**
 * Identifies what a difference asks for. A blocked conflict is stored under this key, and stays a conflict for as long
 * as the same commit asks for the same value, even after the audit log has forgotten its cause.
 */
export function disputeKey(difference: Difference, { kind, declared }: Versions): string {
  const asked = canonical([kind.name, changeKey(difference), difference.declared ?? null, declared !== undefined]);
  return digestOf(asked);
}

export function digestOf(text: string): string {
  return shortDigest(text, 16);
}

/** The stored dispute that still applies to a difference. A commit made after it was stored is a newer word. */
export function standingDispute(
  difference: Difference,
  versions: Versions,
  disputes: readonly Dispute[],
): Dispute | undefined {
  if (disputes.length === 0 || difference.verdict !== 'change') return undefined;
  const key = disputeKey(difference, versions);
  const commit = askingCommit(difference, versions);
  const unwritten = partsChanged(difference, topicOf(versions.kind, difference, true))
    .flat()
    .map(digestOf);
  // Whoever gives a disputed rule the file's value at the vendor has settled it too.
  const isOpen = ({ rules }: Dispute): boolean => rules?.some((rule) => unwritten.includes(rule)) ?? true;
  return disputes.find((each) => each.key === key && (commit === undefined || commit === each.commit) && isOpen(each));
}

/**
 * For a conflict in a list of rules: digests of the names of those that both sides changed. There are none if it is only
 * about where an added rule goes, and such a conflict ends when that rule does.
 */
export function disputedRules(difference: Difference, { kind }: Versions): string[] | undefined {
  const spec = specOf(kind, difference);
  if (!spec.elements || difference.verdict !== 'conflict') return undefined;
  const [inFile = [], atVendor = []] = [difference.declared, difference.before].map((side) =>
    partEdits(spec, difference.base, side),
  );
  const inBoth = inFile.filter(({ names }) => atVendor.some((part) => sharesName(part, names)));
  return inBoth.some(reorders) ? undefined : inBoth.flatMap(({ names }) => names.map(digestOf));
}

/** True if a commit changed the field from another value to this one, and meant it as a request. */
export function isAskedFor(difference: Difference, { address, kind, history }: Versions): boolean {
  const topic = topicOf(kind, difference, true);
  const last = history && lastSpelledOut(topic, history);
  return last?.edit.before !== undefined && wasOwned(last, topic) && !isRecord(address, topic, last);
}

/** The newest commit that asks for a difference, if it is in the history at hand. */
export function askingCommit(difference: Difference, { kind, declared, history }: Versions): string | undefined {
  const last = history && wordsOn(topicOf(kind, difference, declared !== undefined), history).at(-1);
  return last && (last.edit.commit ?? 'uncommitted');
}
