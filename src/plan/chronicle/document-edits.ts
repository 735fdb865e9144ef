// What a commit did to a document, in sentences.
import { kindNamed } from '../../kinds/index.ts';
import { asOf, milestonesOf, momentsOf } from '../../kinds/targeting/schedule/fold.ts';
import { servedText } from '../../kinds/targeting/served.ts';
import { addressOf, byAddress } from '../../model/address.ts';
import type { Capabilities } from '../../model/capabilities.ts';
import { EXISTS, fieldKey, specOf } from '../../model/change.ts';
import { equal, type Json, unique, without } from '../../model/json.ts';
import { type Declared, fieldsOf, type Unit, unitsOf, withFields } from '../../model/resource.ts';
import { type Line, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import { wordingFor } from '../describe/changes.ts';
import { isOwned } from '../diff/sides.ts';
import { valueAt } from '../laws/parts.ts';
import { comparison, type FieldEdit, fieldEditsBetween } from '../versions.ts';
import { type FileEvent, NO_FIELD } from './types.ts';

/**
 * Empty if the two versions mean the same, as they do after an edit to a comment or to another document of the file.
 * `former` are the versions before `earlier`, oldest first.
 */
export function documentEdits(
  earlier: Declared | undefined,
  later: Declared | undefined,
  vendor: Capabilities,
  at: number,
  former: readonly Declared[],
): FieldEdit[] {
  const [before, after] = [earlier, later].map((document) => document && asOf(document, at));
  if (!after) return before ? [{ field: EXISTS, lines: [say`was removed from ${before.source.file}`] }] : [];
  if (!before) {
    const lines = [say`was added in ${after.source.file}`, ...servingLines(after, 'started out ', vendor, at)];
    return [{ field: EXISTS, value: true, lines }, ...scheduleEdits(undefined, after)];
  }
  const isMoved = before.source.file !== after.source.file;
  return [
    ...(isMoved ? [remark(say`was moved from ${before.source.file} to ${after.source.file}`)] : []),
    ...ownershipEdits(after, before, plain("was left to the vendor's UI")),
    ...ownershipEdits(before, after, plain("was taken back from the vendor's UI")),
    ...valueEdits(before, after, former, vendor, at).map((edit) => unlessIgnored(edit, before, after)),
    ...scheduleEdits(before, after),
  ];
}

/** What joins a file was live all along. So it is compared with the value that the file last gave it, if there is one. */
function valueEdits(
  before: Declared,
  after: Declared,
  former: readonly Declared[],
  vendor: Capabilities,
  at: number,
): FieldEdit[] {
  const kind = kindNamed(after.kind);
  const remarks: FieldEdit[] = [];
  const joining: Unit[] = [];
  let lastKnown = before;
  // A segment's environment is no part of a larger whole: the edit that declares it creates it.
  for (const environment of unitsOf(after).filter((unit) => kind.home !== 'environment' || fieldsOf(before, unit))) {
    const had = fieldsOf(before, environment);
    const returning = Object.keys(fieldsOf(after, environment) ?? {}).flatMap((field) => {
      const valueIn = (version: Declared): Json | undefined => valueAt(version, { environment, field });
      const last = former.findLast((version) => valueIn(version) !== undefined);
      return last && valueIn(before) === undefined && valueIn(after) !== undefined
        ? [[field, valueIn(asOf(last, at))] as const]
        : [];
    });
    if (returning.length > 0) {
      const labels = returning.map(([field]) => specOf(kind, { environment, field }).label ?? field);
      remarks.push(
        ...(had ? labels : ['this environment']).map((label) =>
          remark(plain(`${label} is managed again`), environment),
        ),
      );
      lastKnown = withFields(lastKnown, environment, { ...had, ...Object.fromEntries(returning) });
    } else if (!had) joining.push(environment);
  }
  for (const line of servingLines(after, 'joined the file, ', vendor, at))
    if (joining.includes(line.environment)) remarks.push(remark(line, line.environment));
  const edits = fieldEditsBetween(lastKnown, after, vendor, at);
  return [...remarks, ...edits.map((edit) => (joining.includes(edit.environment) ? { ...edit, lines: [] } : edit))];
}

function unlessIgnored(edit: FieldEdit, before: Declared, after: Declared): FieldEdit {
  const { environment, field, value } = edit;
  if (value === undefined || [before, after].some((version) => isOwned(version, edit))) return edit;
  return remark(say`${plain(field)} was edited in the file, with no effect: it is listed under ignore`, environment);
}

/** The edits that one version's schedules made by themselves, after it was committed and until it was replaced. */
export function milestoneEvents(
  document: Declared,
  commit: FileEvent,
  until: number,
  vendor: Capabilities,
): FileEvent[] {
  return momentsOf(Object.values(document.schedules ?? {}).flatMap(({ milestones }) => milestones))
    .filter((at) => at > commit.at && at <= until)
    .map((at) => {
      const after = asOf(document, at);
      const edits = fieldEditsBetween(asOf(document, at - 1), after, vendor, at);
      return { ...commit, at, cause: 'schedule', edits, document: after };
    });
}

function scheduleEdits(before: Declared | undefined, after: Declared): FieldEdit[] {
  return unique(Object.keys({ ...before?.schedules, ...after.schedules })).flatMap((environment) => {
    const [old, next] = [before ? milestonesOf(before, environment) : [], milestonesOf(after, environment)];
    if (equal(old, next)) return [];
    const moments = listed(momentsOf(next).map((at) => plain(moment(at))));
    return remark(
      next.length > 0 ? say`the schedule was set for ${moments}` : say`the schedule was removed`,
      environment,
    );
  });
}

function remark(sentence: Sentence, environment?: string): FieldEdit {
  return { environment, field: NO_FIELD, lines: [{ ...sentence, environment }] };
}

/** The fields that one version lists under `ignore` and the other does not. */
function ownershipEdits(ignoring: Declared, other: Declared, verb: Sentence): FieldEdit[] {
  return without(ignoring.ignored, other.ignored, fieldKey).map(({ field, environment }) =>
    remark(say`${plain(field)} ${verb}`, environment),
  );
}

/** What a new flag or environment serves says more than a line for each of its fields would. */
function servingLines(document: Declared, lead: string, vendor: Capabilities, at: number): Line[] {
  if (!('fallthrough' in kindNamed(document.kind).environmentFields)) return [];
  const input = comparison(byAddress([document]), new Map(), vendor, at);
  return Object.entries(document.environments).map(([environment, targeting]) => {
    const served = servedText(targeting, wordingFor(addressOf(document), input, 'past', environment));
    return { ...say`${plain(lead)}${plain(targeting.enabled === undefined ? 'serving ' : '')}${served}`, environment };
  });
}
