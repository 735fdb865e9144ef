import type { Caller } from '../state/people.ts';
import { specifier, type Subject } from '../state/references.ts';
import { newId } from '../values.ts';

export interface Action {
  /** The role action, such as `updateOn`. */
  action: string;
  /** What was done, to stand before "the flag". */
  verb: string;
  /** What changed, for an action whose verb is only "updated". */
  detail?: string;
}

/** Most changes are titled "updated the flag", and only the description says what they were. */
export function update(action: string, what: string): Action {
  return { action, verb: 'updated', detail: `Changed the ${what}` };
}

export type PlatformKind =
  'project' | 'environment' | 'context-kind' | 'metric' | 'metric-group' | 'webhook' | 'integration' | 'destination';

interface AuditedChange {
  /** Members, teams and roles belong to no project. */
  subject:
    | Subject
    | { kind: 'ai-tool' | 'ai-model-config'; project: string; key: string }
    | { kind: PlatformKind; key: string; resource: string }
    | { kind: 'member' | 'team' | 'role'; key: string };
  name: string;
  actions: Action[];
  comment?: string;
  /** Rendered only when someone asks for the single entry. */
  versions?: () => { previousVersion: unknown; currentVersion: unknown };
}

export interface Entry extends AuditedChange {
  _id: string;
  date: number;
  caller: Caller;
  /** A change to a whole flag names it once for each environment. */
  resources: string[];
}

const SAME_MOMENT_MS = 50;
/** In captured entries, `date` is some tens of milliseconds after the `lastModified` that the write stored. */
const LOGGING_DELAY_MS = 30;

/** The part of an account that the log reads. The account holds the log, so its own type would make a circle. */
interface Account {
  projects: ReadonlyMap<string, { environments: ReadonlyMap<string, unknown> }>;
}

function resourcesOf({ projects }: Account, subject: AuditedChange['subject']): string[] {
  if ('resource' in subject) return [subject.resource];
  if (!('project' in subject)) return [`${subject.kind}/${subject.key}`];
  if (!('environment' in subject)) return [`proj/${subject.project}:${subject.kind}/${subject.key}`];
  if (subject.environment !== '*') return [specifier(subject)];
  const environments = projects.get(subject.project)?.environments.keys() ?? [];
  return [...environments].map((environment) => specifier({ ...subject, environment }));
}

export class AuditLog {
  private readonly byId = new Map<string, Entry>();
  private readonly all: Entry[] = [];
  private readonly byKey = new Map<string, Entry[]>();

  /** A change with no actions leaves no entry. */
  record({ account, caller, now }: { account: Account; caller: Caller; now: number }, change: AuditedChange): void {
    if (change.actions.length === 0) return;
    const { subject } = change;
    const due = now + LOGGING_DELAY_MS;
    // On loopback two requests can share a millisecond, and then their dates would not say which came first.
    const latest = this.all.at(-1)?.date ?? -Infinity;
    const date = latest >= due && latest - due < SAME_MOMENT_MS ? latest + 1 : due;
    const entry = { ...change, _id: newId(), date, caller, resources: resourcesOf(account, subject) };

    const siblings = this.byKey.get(subject.key) ?? [];
    this.byKey.set(subject.key, siblings);
    this.byId.set(entry._id, entry);
    for (const list of [this.all, siblings])
      list.splice(list.findLastIndex((other) => other.date <= date) + 1, 0, entry);
  }

  get(id: string): Entry | undefined {
    return this.byId.get(id);
  }

  /** Newest first. Naming the resources' keys spares a walk through the whole log. */
  search(keys: string[] | undefined, matches: (entry: Entry) => boolean, limit: number): Entry[] {
    const candidates = keys
      ? [...new Set(keys)].flatMap((key) => this.byKey.get(key) ?? []).sort((a, b) => a.date - b.date)
      : this.all;
    const found: Entry[] = [];
    candidates.findLast((entry) => matches(entry) && found.push(entry) === limit);
    return found;
  }
}
