// What an audit entry says without its detail: who acted, why, and on which fields.
import { isMarked } from '../../../model/audit-mark.ts';
import { own, unique } from '../../../model/json.ts';
import type { FieldSpec } from '../../../model/kind.ts';
import type { HistoryEntry, LoggedEdit } from '../../../model/resource.ts';
import { actionsOf, actorOf, type WireEntry } from './audit-log.ts';

type Cause = NonNullable<HistoryEntry['cause']>;

/** Expiries come first, since they are also spoken of as scheduled removals. */
const CAUSES: readonly (readonly [Cause, RegExp])[] = [
  ['expiry', /expir/i],
  ['schedule', /schedul/i],
];

const TOGGLE = /^turned (the flag )?(on|off)( the flag)?$/;

/** The fields, of any kind, that each role action edits. An action that is not listed may edit any. */
const FIELDS_BY_ACTION: Readonly<Record<string, readonly string[]>> = {
  updateOn: ['enabled'],
  updatePrerequisites: ['prerequisites'],
  updateTargets: ['targets'],
  updateRules: ['rules'],
  updateFlagRuleDescription: ['rules'],
  updateFallthrough: ['fallthrough'],
  updateOffVariation: ['offVariation'],
  updateTrackEvents: ['trackEvents'],
  updateFlagFallthroughTrackEvents: ['trackEventsFallthrough'],
  updateIncluded: ['included'],
  updateExcluded: ['excluded'],
  updateExpiringTargets: ['targets', 'included', 'excluded'],
  updateScheduledChanges: [],
  createTriggers: [],
  updateTriggers: [],
  deleteTriggers: [],

  updateName: ['name'],
  updateDescription: ['description'],
  updateTags: ['tags'],
  updateTemporary: ['temporary'],
  updateMaintainer: ['maintainer'],
  updateDeprecated: ['deprecated'],
  updateGlobalArchived: ['archived'],
  updateFlagVariations: ['variations'],
  updateFlagDefaultVariations: ['defaults'],
  updateFlagCustomProperties: ['customProperties'],
  updateClientSideFlagAvailability: ['clientSideAvailability'],
  updateAIConfig: ['name', 'description', 'tags', 'maintainer', 'evaluationMetricKey', 'isInverted'],
  updateAIConfigVariation: ['variations'],
  deleteAIConfigVariation: ['variations'],

  updateTeamName: ['name'],
  updateTeamDescription: ['description'],
  updateTeamMembers: ['members'],
  updateTeamCustomRoles: ['customRoles'],
  updateTeamRoleAttributes: ['roleAttributes'],
  updateTeamPermissionGrants: ['maintainers'],
};

/** `earlier` are the entries before it, newest first. `specs` are the fields of the unit that was asked about. */
export function decodeEntry(
  entry: WireEntry,
  earlier: readonly WireEntry[],
  specs: Readonly<Record<string, FieldSpec>>,
): LoggedEdit {
  const cause = causeOf(entry);
  const arranged = cause && !entry.member ? earlier.find((each) => arranges(each) === cause) : undefined;
  const isToggle =
    actionsOf(entry).includes('updateOn') ||
    (!arranges(entry) && [entry.titleVerb, ...changesOf(entry)].some((words) => TOGGLE.test(words ?? '')));
  return {
    at: entry.date,
    actor: arranged ? actorOf(arranged) : actorOf(entry, cause !== undefined),
    summary: summaryOf(entry),
    comment: entry.comment || undefined,
    toggled: isToggle,
    cause,
    // An entry about the whole flag names every environment, so only its actions tell which unit it edits.
    fields: fieldsOf(entry)?.filter((field) => Object.hasOwn(specs, field)),
    isOwn: isMarked(entry.comment),
    isByKey: entry.token !== undefined,
  };
}

/** Filing, reviewing or withdrawing a request changes nothing, although the entry may bear the mark of a write. */
export function isPaperwork(entry: WireEntry): boolean {
  const actions = actionsOf(entry);
  return actions.length > 0 && actions.every((action) => /^(create|update|review|delete)ApprovalRequest$/.test(action));
}

/** Most titles say only "updated the flag", and some break off, as "changed the name of" does. */
function summaryOf(entry: WireEntry): string {
  const { titleVerb, shortDescription } = entry;
  if (titleVerb && !/^updated\b| (of|to|for)$/.test(titleVerb)) return titleVerb;
  return changesOf(entry).join('; ') || shortDescription || titleVerb || 'changed it';
}

/** An entry's description lists its changes in Markdown. */
function changesOf({ description = '' }: WireEntry): string[] {
  return description
    .split(/^[*-] /m)
    .map((change) =>
      change
        .replace(/\\(.)|^\s*>|[`~*#]/gm, '$1')
        .replace(/\s+/g, ' ')
        .trim(),
    )
    .filter((change) => change !== '')
    .map((change) => change.replace(/^[A-Z](?=[a-z])/, (capital) => capital.toLowerCase()));
}

function fieldsOf(entry: WireEntry): string[] | undefined {
  const lists = actionsOf(entry).map((action) => own(FIELDS_BY_ACTION, action));
  return lists.length > 0 && lists.every((list) => list !== undefined) ? unique(lists.flat()) : undefined;
}

/** Whether an entry only sets up a schedule or an expiry, and which. */
function arranges(entry: WireEntry): Cause | undefined {
  const actions = actionsOf(entry);
  return CAUSES.find(([, words]) => actions.length > 0 && actions.every((action) => words.test(action)))?.[0];
}

/**
 * Whether a schedule or an expiry made this entry. No field says so, so LaunchDarkly's own wording is searched.
 * A token's name and a comment are not, since people choose those.
 */
function causeOf(entry: WireEntry): Cause | undefined {
  if (arranges(entry)) return undefined;
  const { titleVerb, subject, token, app } = entry;
  const agent = [token?.name, app?.name].includes(subject?.name) ? '' : subject?.name;
  const wording = [titleVerb, agent, ...actionsOf(entry)].join(' ');
  return CAUSES.find(([, words]) => words.test(wording))?.[0];
}
