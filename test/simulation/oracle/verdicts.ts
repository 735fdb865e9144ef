// Laws 1 to 6, as what one apply must do to each part. Where they leave a case open, so does the verdict.
import { fieldOf, type Part, parsePart, RULES, type State, unitOf, type Value } from '../project.ts';
import type { Request, Requests } from './requests.ts';

export interface Verdict {
  readonly duty: 'must write' | 'may write' | 'must keep';
  /** The value that the files ask for. */
  readonly value?: Value;
  /** True if it can be a conflict or a takeover, and so block its unit. */
  readonly mayBlock?: boolean;
  readonly why: string;
}

const ORDER = Object.keys(RULES);

/** `isLifted` tells the units whose conflicts and takeovers a person has settled for the files. */
export function verdictsOn(requests: Requests, live: State, isLifted: (unit: string) => boolean): Map<Part, Verdict> {
  const verdicts = new Map([...requests.parts.keys()].map((part) => [part, verdictOn(part, requests, live)]));
  const mayBlock = (field, unit) =>
    [...verdicts].some(([part, each]) => each.mayBlock && part.startsWith(`${unit} ${field}`));

  const lifted = ([part, verdict]: [Part, Verdict]): [Part, Verdict] => {
    const wanted = requests.wanted(part);
    const { allowed } = requests.of(part);
    const isAllowed = isLifted(unitOf(part)) || (allowed && allowed.value === wanted?.value);
    if (!isAllowed || !wanted || wanted.value === live[part]) return [part, verdict];
    // Settling a list of rules, or a takeover of tags, for the file writes the file's whole list.
    const field = fieldOf(part);
    const isInDispute = verdict.mayBlock || (['rule', 'tag'].includes(field) && mayBlock(field, unitOf(part)));
    return [part, isInDispute ? { ...verdict, duty: 'may write', value: wanted.value } : verdict];
  };
  return new Map([...verdicts].map(lifted));
}

export function isTurnOff(part: Part, value: Value) {
  return fieldOf(part) === 'enabled' && value === false;
}

function verdictOn(part: Part, requests: Requests, live: State): Verdict {
  const { request, record, bases, formerBases, editedAt, awaitsLine } = requests.of(part);
  const wanted = requests.wanted(part);
  const keep = (why, mayBlock = false): Verdict => ({ duty: 'must keep', value: wanted?.value, why, mayBlock });
  const may = (why): Verdict => ({ duty: 'may write', value: wanted?.value, why, mayBlock: true });
  const must = (why): Verdict => (request?.isOptional ? may(why) : { duty: 'must write', value: wanted?.value, why });

  if (!wanted) return keep('law 1: the files do not own it', awaitsLine);
  if (wanted.value === live[part]) return keep('law 1: it already is what the files say', awaitsLine);
  if (!request && record !== 'kept') return keep('law 1: it is a takeover, which no diff spells out', true);
  // A flag that was archived in the UI would have to be restored to take a change.
  const barsChanges = fieldOf(part) === 'archived' && live[part] === true && hasRequests(unitOf(part), requests);
  if (!request) return keep('laws 1 and 3: it is drift, and no merged commit asks for a write', barsChanges);

  const isContested = editedAt > request.commit.at;
  if (isTurnOff(part, wanted.value)) {
    const isSure = record === 'kept' ? !live[archivedPart(part)] : !isInDoubt(part, request, requests, live);
    return (isSure ? must : may)('law 2: a turn-off always goes ahead');
  }
  if (isContested && fieldOf(part) !== 'tag') return keep('law 2: a person edited it after the commit', true);
  if (rulesAddedLive(part, requests, live).some((added) => rank(added) > rank(part)))
    return keep('law 6: it would go above a rule that was added live', true);

  const isAtBase = request.isFirst || bases.has(live[part]);
  if (!isAtBase && !formerBases.has(live[part]) && record === 'kept')
    return keep('law 4: both sides changed it, and git never held the live value', true);
  // A first write needs no base of its own, but the ledger must have adopted its unit.
  const alwaysOwned = parsePart(part).environment ? `${unitOf(part)} rule:staff` : archivedPart(part);
  const hasRecord = record === 'kept' || (request.isFirst && requests.parts.get(alwaysOwned)?.record === 'kept');
  if (!isAtBase || !hasRecord || removesUnadopted(part, requests) || isInDoubt(part, request, requests, live))
    return may('the laws leave it open');
  return must(request.commit.isRevert ? 'law 5: a revert restores' : 'laws 4 and 6: nobody contests it');
}

/** True where a careful reading of the laws sees a conflict, and a narrow one does not. */
function isInDoubt(part: Part, { commit }: Request, requests: Requests, live: State): boolean {
  const { unit, field } = parsePart(part);
  // Law 2 speaks of a whole field, except for rules. A commit with a false date may count as older than it is.
  const sameField =
    field === 'rule' ? [part] : [...requests.parts.keys()].filter((each) => each.startsWith(`${unit} ${field}`));
  const since = commit.hasFalseDate ? -Infinity : commit.at;
  const isEditedSince = (each) => (requests.parts.get(each)?.editedAt ?? -Infinity) > since;
  if ([...sameField, archivedPart(part)].some(isEditedSince)) return true;
  if (field !== 'archived' && live[archivedPart(part)]) return true;

  // A new rule's place beside one that was added live is clear only if a rule that both sides have stands between.
  const isShared = (each) => live[each] !== undefined && requests.files[each] !== undefined;
  return rulesAddedLive(part, requests, live).some(
    (added) => !rulesOf(unit).some((each) => isShared(each) && rank(added) < rank(each) && rank(each) < rank(part)),
  );
}

/** For a rule that the files add: the rules that a person added live, and that the files lack. */
function rulesAddedLive(part: Part, requests: Requests, live: State): Part[] {
  if (fieldOf(part) !== 'rule' || live[part] !== undefined) return [];
  return rulesOf(unitOf(part)).filter((each) => {
    const { request, record } = requests.of(each);
    return live[each] !== undefined && requests.files[each] === undefined && !request && record === 'kept';
  });
}

/** Only what the ledger lists is ever removed, and it does not list all of a flag with an unsettled takeover. */
function removesUnadopted(part: Part, requests: Requests): boolean {
  const { resource, field } = parsePart(part);
  const isUnadopted = ([each, { record }]) =>
    parsePart(each).resource === resource && fieldOf(each) === 'rule' && record === 'none';
  return field === 'archived' && [...requests.parts].some(isUnadopted);
}

function hasRequests(resource: string, requests: Requests): boolean {
  return [...requests.parts].some(
    ([part, { request, record }]) =>
      parsePart(part).resource === resource && (request || (record !== 'kept' && requests.wanted(part))),
  );
}

const archivedPart = (part: Part) => `${parsePart(part).resource} archived`;
const rulesOf = (unit: string) => ORDER.map((name) => `${unit} rule:${name}`);
const rank = (part: Part) => ORDER.indexOf(parsePart(part).item);
