import type { Action } from '../audit/log.ts';
import { dropOrphanedExpiries } from '../expiring/holders.ts';
import type { Context } from '../http/call.ts';
import type { Account, Project } from '../state/account.ts';
import { AI_PURPOSE, type Flag } from '../state/resources.ts';
import { same } from '../values.ts';
import { unlinkEverywhere } from '../views/links.ts';
import { settingActions, targetingActions } from './changes.ts';
import type { FlagEdit } from './edit.ts';
import { renderFlag } from './render.ts';
import { targetingOf } from './variations.ts';

export function saveNewFlag(context: Context, project: Project, flag: Flag): void {
  project.flags.put(flag);
  audit(context, project, '*', [{ action: 'createFlag', verb: 'created' }], { after: flag });
}

/** The flag as it would be stored. Its own version and those of its environments move independently. */
export function stamped({ before, after }: Pick<FlagEdit, 'before' | 'after'>, now: number, raisesAll = false): Flag {
  const environments = new Map(
    [...after.environments].map(([key, targeting]) => {
      const old = targetingOf(before, key);
      return [
        key,
        same(old, targeting) && !raisesAll ? old : { ...targeting, version: old.version + 1, lastModified: now },
      ];
    }),
  );
  return {
    ...after,
    environments,
    _version: before._version + (settingActions(before, after).length > 0 ? 1 : 0),
    archivedDate: after.archived ? (before.archivedDate ?? now) : undefined,
    deprecatedDate: after.deprecated ? (before.deprecatedDate ?? now) : undefined,
  };
}

export function saveFlag(context: Context, project: Project, edit: FlagEdit): Flag {
  const { before, comment } = edit;
  const after = stamped(
    edit,
    context.now,
    context.account.options.flagEditsRaiseEnvironments && settingActions(before, edit.after).length > 0,
  );
  if (edit.deleted) {
    deleteFlag(context, project, before, comment);
    return after;
  }

  project.flags.put(after);
  for (const dependent of edit.dependents ?? []) {
    project.flags.put(
      stamped({ before: project.flags.get(dependent.key) ?? dependent, after: dependent }, context.now),
    );
  }
  const versions = { before, after, comment };
  audit(context, project, '*', settingActions(before, after), versions);
  for (const environment of project.environments.values()) {
    if (targetingOf(before, environment.key) === targetingOf(after, environment.key)) continue;
    audit(context, project, environment.key, targetingActions(before, after, environment.key), versions);
    dropOrphanedExpiries(context.account, { project, environment, kind: 'flag', key: after.key });
  }
  return after;
}

export function deleteFlag(context: Context, project: Project, flag: Flag, comment?: string): void {
  discardFlag(context.account, project, flag.key);
  audit(context, project, '*', [{ action: 'deleteFlag', verb: 'deleted' }], { before: flag, comment });
}

/** Removes a flag with its schedules, expiries, triggers, links to views and usage. */
export function discardFlag(account: Account, project: Project, key: string): void {
  project.flags.delete(key);
  for (const type of ['flag', 'aiConfig'] as const) unlinkEverywhere(project, { type, key });
  for (const environment of project.environments.values()) {
    for (const { _id } of environment.schedules.get(key) ?? []) account.timers.cancel(_id);
    environment.schedules.delete(key);
    for (const [id, { flagKey }] of environment.triggers) if (flagKey === key) environment.triggers.delete(id);
    environment.lastRequested.delete(key);
    dropOrphanedExpiries(account, { project, environment, kind: 'flag', key });
  }
}

function audit(
  context: Context,
  project: Project,
  environment: string,
  actions: Action[],
  { before, after, comment }: Partial<FlagEdit>,
): void {
  const flag = after ?? before;
  if (!flag) return;
  const render = (version?: Flag): unknown => version && renderFlag(context.account, project, version);
  context.account.auditLog.record(context, {
    subject: {
      project: project.key,
      environment,
      kind: flag._purpose === AI_PURPOSE ? 'aiconfig' : 'flag',
      key: flag.key,
    },
    name: flag.name,
    actions,
    comment,
    versions: () => ({ previousVersion: render(before), currentVersion: render(after) }),
  });
}
