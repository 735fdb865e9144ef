import type { Caller } from '../state/people.ts';
import { specifier, type Subject } from '../state/references.ts';
import { newId } from '../values.ts';

export interface Action {
  /** The role action, such as `updateOn`. */
  action: string;
  /** What was done, to stand before "the flag". */
  verb: string;
}

interface AuditedChange {
  /** Members, teams and roles belong to no project. */
  subject: Subject | { kind: 'member' | 'team' | 'role'; key: string };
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
  resource: string;
}

const SAME_MOMENT_MS = 50;

export class AuditLog {
  private readonly byId = new Map<string, Entry>();
  private readonly all: Entry[] = [];
  private readonly byKey = new Map<string, Entry[]>();

  /** A change with no actions leaves no entry. */
  record({ caller, now }: { caller: Caller; now: number }, change: AuditedChange): void {
    if (change.actions.length === 0) return;
    const { subject } = change;
    const resource = 'project' in subject ? specifier(subject) : `${subject.kind}/${subject.key}`;
    // On loopback two requests can share a millisecond, and then their dates would not say which came first.
    const latest = this.all.at(-1)?.date ?? -Infinity;
    const date = latest >= now && latest - now < SAME_MOMENT_MS ? latest + 1 : now;
    const entry = { ...change, _id: newId(), date, caller, resource };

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
