// Audit entries for projects, environments, metrics and the like. Each field that changes is one role action.
import type { Context } from '../http/call.ts';
import { same } from '../values.ts';
import { update, type Action, type PlatformKind } from './log.ts';

/** A resource at one moment. Entries name the settings that changed and never their values, which may be secret. */
export interface Snapshot {
  kind: PlatformKind;
  key: string;
  /** The specifier of what it lives in, such as `proj/shop`. */
  parent?: string;
  settings: { name?: string };
}

/** By kind, the fields whose action is not simply `update` and the field's name. */
const IRREGULAR: Partial<Record<PlatformKind, Record<string, string>>> = {
  project: { name: 'updateProjectName', flagDefaults: 'updateProjectFlagDefaults' },
  environment: { defaultTtl: 'updateTtl' },
  'context-kind': { name: 'updateContextKind', description: 'updateContextKind', archived: 'updateContextKind' },
  metric: {
    maintainerId: 'updateMaintainer',
    isNumeric: 'updateNumeric',
    unit: 'updateNumericUnit',
    successCriteria: 'updateNumericSuccess',
    analysisUnits: 'updateRandomizationUnits',
  },
  'metric-group': {
    name: 'updateMetricGroupName',
    description: 'updateMetricGroupDescription',
    tags: 'updateMetricGroupTags',
    maintainerId: 'updateMetricGroupMaintainer',
    metrics: 'updateMetricGroupMetrics',
  },
  integration: { config: 'updateConfiguration' },
  destination: { config: 'updateConfiguration' },
};

const IN_SPECIFIERS: Partial<Record<PlatformKind, string>> = { project: 'proj', environment: 'env' };

const capitalised = (name: string): string => name.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());

function actionsBetween(kind: PlatformKind, before?: Snapshot, after?: Snapshot): Action[] {
  if (!before) return [{ action: `create${capitalised(kind)}`, verb: 'created' }];
  if (!after) return [{ action: `delete${capitalised(kind)}`, verb: 'deleted' }];
  const [old, current] = [new Map(Object.entries(before.settings)), new Map(Object.entries(after.settings))];
  return [...new Set([...old.keys(), ...current.keys()])]
    .filter((field) => !same(old.get(field), current.get(field)))
    .map((field) => update(IRREGULAR[kind]?.[field] ?? `update${capitalised(field)}`, `setting ${field}`));
}

/**
 * Without `before` the resource is new, and without `after` it is deleted. A write that changes nothing leaves no
 * entry.
 */
export function auditChange(context: Context, before: Snapshot | undefined, after: Snapshot | undefined): void {
  const latest = after ?? before;
  if (!latest) return;
  const { kind, key, parent, settings } = latest;
  const resource = `${parent ? `${parent}:` : ''}${IN_SPECIFIERS[kind] ?? kind}/${key}`;
  context.account.auditLog.record(context, {
    subject: { kind, key, resource },
    name: settings.name ?? key,
    actions: actionsBetween(kind, before, after),
  });
}
