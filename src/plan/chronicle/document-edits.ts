// What a commit did to a document, in sentences.
import { kindNamed } from '../../kinds/index.ts';
import { asOf, milestonesOf, momentsOf } from '../../kinds/targeting/schedule/fold.ts';
import { servedText } from '../../kinds/targeting/served.ts';
import { addressOf, byAddress } from '../../model/address.ts';
import type { Capabilities } from '../../model/capabilities.ts';
import { EXISTS, fieldKey } from '../../model/change.ts';
import { equal, unique, without } from '../../model/json.ts';
import type { Declared } from '../../model/resource.ts';
import { type Line, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { moment } from '../../model/time.ts';
import { wordingFor } from '../describe/changes.ts';
import { comparison, type FieldEdit, fieldEditsBetween } from '../versions.ts';
import { type FileEvent, NO_FIELD } from './types.ts';

/** Empty if the two versions mean the same, as they do after an edit to a comment or to another document of the file. */
export function documentEdits(
  earlier: Declared | undefined,
  later: Declared | undefined,
  vendor: Capabilities,
  at: number,
): FieldEdit[] {
  const [before, after] = [earlier, later].map((document) => document && asOf(document, at));
  if (!after) return before ? [{ field: EXISTS, lines: [say`was removed from ${before.source.file}`] }] : [];
  if (!before) {
    const lines = [say`was added in ${after.source.file}`, ...startingLines(after, vendor, at)];
    return [{ field: EXISTS, value: true, lines }, ...scheduleEdits(undefined, after)];
  }
  const isMoved = before.source.file !== after.source.file;
  return [
    ...(isMoved ? [remark(say`was moved from ${before.source.file} to ${after.source.file}`)] : []),
    ...ownershipEdits(after, before, plain("was left to the vendor's UI")),
    ...ownershipEdits(before, after, plain("was taken back from the vendor's UI")),
    ...fieldEditsBetween(before, after, vendor, at),
    ...scheduleEdits(before, after),
  ];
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
      const edits = fieldEditsBetween(asOf(document, at - 1), asOf(document, at), vendor, at);
      return { ...commit, at, cause: 'schedule', edits };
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

/** What a new flag serves says more than a line for each of its fields would. */
function startingLines(document: Declared, vendor: Capabilities, at: number): Line[] {
  if (!('fallthrough' in kindNamed(document.kind).environmentFields)) return [];
  const input = comparison(byAddress([document]), new Map(), vendor, at);
  return Object.entries(document.environments).map(([environment, targeting]) => {
    const served = servedText(targeting, wordingFor(addressOf(document), input, 'past', environment));
    return { ...say`started out ${plain(targeting.enabled === undefined ? 'serving ' : '')}${served}`, environment };
  });
}
