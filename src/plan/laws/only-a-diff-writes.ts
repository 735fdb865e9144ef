// Law 1: only a diff writes. A change in what the files own is not a change of value.
import { within } from '../../model/address.ts';
import { creates, specOf } from '../../model/change.ts';
import { equal, unique } from '../../model/json.ts';
import { specsOf } from '../../model/kind.ts';
import { fieldsOf, isImplied, revisionOf, type Unit, unitsOf } from '../../model/resource.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { Difference } from '../diff/merge.ts';
import { isOwned } from '../diff/sides.ts';
import { type DiffInput, isNewEnvironment, type Versions } from '../diff/states.ts';
import { overriddenEditNotes } from '../schedule/notes.ts';
import type { DocumentHistory } from './history.ts';
import { partEdits, valueAt } from './parts.ts';
import { lastSpelledOut, topicOf, wasOwned, wordsOn } from './words.ts';

/**
 * Judges a difference that has no base, in a resource that exists. It is a change only if a commit wrote that value
 * while the file owned the field. If the value was there before flagplan was allowed to write it, it is a takeover.
 */
export function judgeNewlyOwned(difference: Difference, { kind, declared, history }: Versions): Difference {
  if (difference.recorded || difference.verdict !== 'change') return difference;
  // A set that the file starts to own keeps the items that are live already.
  if (specOf(kind, difference).shape === 'set' && difference.declared === undefined)
    return { ...difference, verdict: 'drift' };
  // An ignored field differs only before its first write, which gives the environment its starting value.
  if (!history || (declared && !isOwned(declared, difference))) return difference;
  const topic = topicOf(kind, difference, true);
  const last = lastSpelledOut(topic, history);
  if (last && wasOwned(last, topic)) return difference;
  const reason = say`flagplan has only now come to manage ${difference.field}, and no commit has changed its value since.`;
  return { ...difference, verdict: 'takeover', reason };
}

/** True if an earlier apply set out to create the resource or this environment, and has not written its targeting. */
export function isUnborn({ record }: Versions, unit: Unit): boolean {
  return unit !== undefined && record?.unborn?.includes(unit) === true;
}

/**
 * True if a unit holds nothing but what the vendor gave it in an environment that flagplan creates or has created. The
 * commit that declares an environment asks for all that the files say about it.
 */
function isUntouched(versions: Versions, unit: Unit): boolean {
  const { kind, live, sides } = versions;
  if (isNewEnvironment(versions, unit)) return true;
  if (!isUnborn(versions, unit)) return false;
  const revision = revisionOf(live, unit);
  if (!revision.version) return true;
  // GrowthBook has one revision for all of a feature's environments, so there only the content can tell.
  const isShared = equal({ ...revision }, { ...revisionOf(live, undefined) });
  const blank = Object.entries(kind.blankEnvironment ?? {});
  return isShared && blank.every(([field, value]) => equal(fieldsOf(sides.live, unit)?.[field], value));
}

/**
 * True for a difference that can overwrite nobody's choice: its unit is untouched, or it is a new project's setting of
 * something that the account has already, as a GrowthBook environment's review is.
 */
export function isFirstValue({ environment, field, recorded }: Difference, versions: Versions): boolean {
  const isUnset = versions.lacksProject === true && valueAt(versions.sides.live, { environment, field }) === undefined;
  return !recorded && (isUnset || isUntouched(versions, environment));
}

/** Returns why a creation is a takeover, if no commit asked for it while it was managed. */
export function whyCreationIsUnasked(versions: Versions, creation: Difference): Sentence | undefined {
  const { address, kind, declared, record, live, history } = versions;
  if (!declared || !creates(creation) || isUntouched(versions, creation.environment)) return undefined;
  const topic = topicOf(kind, creation, true);
  const last = history && wordsOn(topic, history).at(-1);
  // A segment's document that lists no environments, or that has `"*"`, follows the config's list, so it grows whenever that list does.
  const spreadsOnAdoption = live !== undefined && !record && isImplied(declared, creation.environment);
  const wasManaged = last ? wasOwned(last, topic) : !history?.wasUnmanaged?.(within(address, creation.environment));
  return wasManaged && !spreadsOnAdoption
    ? undefined
    : say`It does not exist at the vendor, and no commit asks for it: only what flagplan manages has changed.`;
}

/** True if a document has moved to another place in the repository. Its resource is then handed over, with no write. */
export function isHandedOver(history: DocumentHistory | undefined): boolean {
  return history?.movedTo !== undefined;
}

/** Says why an edit can have no effect: its field is ignored, its unit is unmanaged, or a milestone overrides it. */
export function noEffectNotes(versions: Versions, input: DiffInput): Note[] {
  const [{ address, kind, declared, live, history }, { desired }] = [versions, input];
  const before = desired.since ? desired.since.documents.get(address) : history?.edits[0]?.before;
  if (!declared || !before) return [];
  const editedIn = (unit: Unit): string[] =>
    Object.entries(specsOf(kind, unit)).flatMap(([field, spec]) => {
      const path = { environment: unit, field };
      const value = valueAt(declared, path);
      return value !== undefined && partEdits(spec, valueAt(before, path), value).length > 0 ? [field] : [];
    });
  const unowned = unique(unitsOf(declared)).flatMap((unit) => {
    const at = within(address, unit);
    const reasons = editedIn(unit).flatMap((field) => {
      if (desired.isUnmanaged(at))
        return say`The edit to ${field} has no effect: flagplan.yaml lists this as unmanaged.`;
      const isIgnored = live !== undefined && !isOwned(declared, { environment: unit, field });
      return isIgnored
        ? say`The edit to ${field} has no effect: it is listed under ignore, so the vendor's UI owns it.`
        : [];
    });
    return desired.covers(at) ? reasons.map((message): Note => ({ address: at, level: 'warning', message })) : [];
  });
  return [...unowned, ...overriddenEditNotes(versions, before, input)];
}
