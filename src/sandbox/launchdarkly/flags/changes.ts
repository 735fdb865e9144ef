import { type Action, update } from '../audit/log.ts';
import type { Flag, Targeting } from '../state/resources.ts';
import { same } from '../values.ts';
import { byVariationId, targetingOf } from './variations.ts';

// Names what differs between two versions of a flag, as the role actions that the audit log records.

const SETTING_ACTIONS: [field: keyof Flag, action: string, what: string][] = [
  ['archived', 'updateGlobalArchived', 'archived state'],
  ['deprecated', 'updateDeprecated', 'deprecated state'],
  ['variations', 'updateFlagVariations', 'variations'],
  ['defaults', 'updateFlagDefaultVariations', 'default variations'],
  ['name', 'updateName', 'name'],
  ['description', 'updateDescription', 'description'],
  ['tags', 'updateTags', 'tags'],
  ['temporary', 'updateTemporary', 'temporary state'],
  ['customProperties', 'updateFlagCustomProperties', 'custom properties'],
  ['clientSideAvailability', 'updateClientSideFlagAvailability', 'client-side availability'],
  ['maintainerId', 'updateMaintainer', 'maintainer'],
  ['maintainerTeamKey', 'updateMaintainer', 'maintaining team'],
];

const TARGETING_ACTIONS: [field: keyof Targeting, action: string, what: string][] = [
  ['on', 'updateOn', 'on/off state'],
  ['prerequisites', 'updatePrerequisites', 'prerequisites'],
  ['targets', 'updateTargets', 'individual targets'],
  ['rules', 'updateRules', 'targeting rules'],
  ['fallthrough', 'updateFallthrough', 'default rule'],
  ['offVariation', 'updateOffVariation', 'off variation'],
  ['trackEvents', 'updateTrackEvents', 'event tracking'],
  ['trackEventsFallthrough', 'updateFlagFallthroughTrackEvents', 'event tracking of the default rule'],
  ['salt', 'updateFlagSalt', 'salt'],
  ['migrationSettings', 'updateFlagConfigMigrationSettings', 'migration settings'],
];

export function settingActions(before: Flag, after: Flag): Action[] {
  return SETTING_ACTIONS.filter(([field]) => !same(before[field], after[field])).map(([field, action, what]) =>
    field === 'archived' ? { action, verb: after.archived ? 'archived' : 'restored' } : update(action, what),
  );
}

/** Indexes that merely shift, because an earlier variation went, are no change. */
export function targetingActions(before: Flag, after: Flag, environment: string): Action[] {
  const [was, is] = [targetingOf(before, environment), targetingOf(after, environment)];
  const valueOf = (flag: Flag, targeting: Targeting, field: keyof Targeting): unknown =>
    // A prerequisite's index is that of another flag's variation.
    field === 'prerequisites' ? targeting[field] : byVariationId(flag, { [field]: targeting[field] });
  return TARGETING_ACTIONS.filter(([field]) => !same(valueOf(before, was, field), valueOf(after, is, field))).map(
    ([field, action, what]) =>
      field === 'on' ? { action, verb: `turned ${is.on ? 'on' : 'off'}` } : update(action, what),
  );
}

export function changedEnvironments(before: Flag, after: Flag): string[] {
  return [...after.environments.keys()].filter(
    (environment) => targetingActions(before, after, environment).length > 0,
  );
}
