// What became of each edit to the files. Only the vendor's log shows that an edit was applied. That it was not takes
// either a log that would have shown the write, or a ledger that still has another value.
import { EXISTS, fieldKey, specOf } from '../../model/change.ts';
import { groupBy, type Json, unique } from '../../model/json.ts';
import type { Kind } from '../../model/kind.ts';
import type { Recorded } from '../../model/record.ts';
import { fieldsOf, type Unit, unitsOf } from '../../model/resource.ts';
import { GIT_PRECISION_MS } from '../laws/live-has-moved.ts';
import { valueAt } from '../laws/parts.ts';
import type { FieldEdit } from '../versions.ts';
import { type Links, partsHeld } from './links.ts';
import { type ChronicleEntry, type Effect, type FileEvent, NO_FIELD, type VendorEvent } from './types.ts';

/** What the vendor's log and the ledger know of one resource. */
export interface VendorRecords {
  /** Oldest first. */
  readonly events: readonly VendorEvent[];
  /** The log lacks no entry from this moment on. Absent if it could not be read in full. */
  readonly wholeSince?: number;
  readonly record?: Recorded;
  /** The fields that the vendor cannot store, which no apply writes. */
  readonly unstored?: readonly string[];
}

type Fate = Pick<Effect, 'status' | 'at'>;

/** One field of an edit, with its fate if that is known. */
interface Judged extends Partial<Fate> {
  readonly environment: Unit;
  readonly field: string;
}

export class Effects {
  readonly #kind: Kind;
  readonly #inFiles: readonly FileEvent[];
  readonly #records: VendorRecords;
  readonly #links: Links;

  constructor(kind: Kind, inFiles: readonly FileEvent[], records: VendorRecords, links: Links) {
    this.#kind = kind;
    this.#inFiles = inFiles;
    this.#records = records;
    this.#links = links;
  }

  of(event: FileEvent): Pick<ChronicleEntry, 'appliedAt' | 'effects'> {
    const judged = event.edits.flatMap((edit) => this.#judged(edit, event));
    const effects = [...groupBy(judged, ({ environment }) => environment).values()].flatMap(unitEffects);
    if (effects.length === 0) return {};
    const times = judged.flatMap(({ at }) => at ?? []);
    const isApplied =
      times.length > 0 && judged.every(({ status }) => status === 'applied' || status === 'already-live');
    return { effects, appliedAt: isApplied ? Math.max(...times) : undefined };
  }

  /** Empty for an edit that asks for no write. */
  #judged(edit: FieldEdit, event: FileEvent): Judged[] {
    const { environment, field, before, value } = edit;
    if (field === EXISTS && environment === undefined && value) return this.#creation(edit, event);
    const written = this.#written(edit);
    if (written) return [{ environment, field, ...written }];
    if (field === EXISTS && !value) {
      const { record, wholeSince } = this.#records;
      const isKept = wholeSince !== undefined && record && !record.removed && this.#isNewest(edit);
      return [{ environment, field, status: isKept ? 'not-applied' : undefined }];
    }
    const asksNothing = field === NO_FIELD || value === undefined || this.#records.unstored?.includes(field);
    if (asksNothing || this.#links.toldElsewhere.has(edit)) return [];
    const status = this.#unwritten(edit, event);
    // A field that joins the file mostly has the live value already.
    return before === undefined && status !== 'not-applied' ? [] : [{ environment, field, status }];
  }

  #written(edit: FieldEdit): Fate | undefined {
    const writes = this.#links.writes.get(edit) ?? [];
    const [first] = writes;
    if (!first) return undefined;
    const whole = writes.find(
      ({ field, value }) => field !== edit.field || value === undefined || this.#holds(value, edit),
    );
    if (whole) return { status: 'applied', at: whole.at };
    // The log may show a value with less detail than the file gives it. So only the ledger tells that a part is missing.
    return { status: this.#ledgerLacks(edit) ? 'partly-applied' : 'applied', at: first.at };
  }

  #unwritten(edit: FieldEdit, event: FileEvent): Effect['status'] | undefined {
    const { record, wholeSince } = this.#records;
    if (wholeSince === undefined) return undefined;
    // Every vendor logs the edits to a flag's targeting. Some leave out other edits.
    const wouldShow = this.#kind.name === 'flag' && specOf(this.#kind, edit).targeting && event.at >= wholeSince;
    if (!wouldShow || edit.before === undefined) return this.#ledgerLacks(edit) ? 'not-applied' : undefined;
    const logged = this.#logged(edit);
    if (logged.some(({ at, value }) => at >= event.at && value === undefined)) return undefined;
    const liveAt = (moment: number): Json | undefined => {
      const last = logged.findLast(({ at }) => at < moment);
      if (last) return last.value;
      return logged[0] ? logged[0].before : valueAt(record, edit);
    };
    // Git rounds dates down, so the commit was made somewhere between these two moments.
    const wasLive = [event.at, event.at + GIT_PRECISION_MS].every((moment) => this.#holds(liveAt(moment), edit));
    return wasLive ? 'already-live' : 'not-applied';
  }

  /** A resource is created first, and each environment's targeting may follow later or never. An import writes nothing. */
  #creation(edit: FieldEdit, { document }: FileEvent): Judged[] {
    const writes = this.#links.writes.get(edit) ?? [];
    const createdAt = writes.find(({ field, environment }) => field === EXISTS && environment === undefined)?.at;
    const units = document
      ? unitsOf(document).filter((unit) => unit !== undefined || this.#kind.home !== 'environment')
      : [];
    return units.map((environment): Judged => {
      const judged = { environment, field: EXISTS };
      const own = writes.filter((each) => each.environment === environment);
      const at = own.at(-1)?.at;
      const needsTurnOn =
        fieldsOf(document, environment)?.enabled === true && !own.some(({ field }) => field === 'enabled');
      const startedOn = needsTurnOn && createdAt !== undefined ? this.#startedOn(environment) : undefined;
      if (startedOn === false || (this.#isUnborn(environment) && this.#isNewest(edit)))
        return { ...judged, status: at === undefined ? 'not-applied' : 'partly-applied', at };
      if (at !== undefined) return { ...judged, status: 'applied', at };
      return createdAt !== undefined && (!needsTurnOn || startedOn)
        ? { ...judged, status: 'applied', at: createdAt }
        : judged;
    });
  }

  /** Whether a flag was on in an environment before anything in the log switched it. Undefined if nothing shows that. */
  #startedOn(environment: Unit): Json | undefined {
    const path = { environment, field: 'enabled' };
    const [first] = this.#logged(path);
    return first ? first.before : valueAt(this.#records.record, path);
  }

  /** True if the ledger says that an environment still awaits its first targeting. */
  #isUnborn(environment: Unit): boolean {
    return environment !== undefined && this.#records.record?.unborn?.includes(environment) === true;
  }

  /** The log's edits that may have touched a field, oldest first. */
  #logged(path: Pick<FieldEdit, 'environment' | 'field'>): (FieldEdit & { readonly at: number })[] {
    const mayTouch = ({ environment, field }: FieldEdit): boolean =>
      environment === path.environment && [path.field, NO_FIELD].includes(field);
    return this.#records.events.flatMap(({ at, edits }) => edits.filter(mayTouch).map((edit) => ({ ...edit, at })));
  }

  #ledgerLacks(edit: FieldEdit): boolean {
    const { record } = this.#records;
    const isCurrent = this.#isNewest(edit) || this.#isUnborn(edit.environment);
    return record !== undefined && isCurrent && !this.#holds(valueAt(record, edit), edit);
  }

  /** The ledger has only each field's last value, so it mostly says nothing of an edit that another has followed. */
  #isNewest(edit: FieldEdit): boolean {
    const replaces = (other: FieldEdit): boolean => fieldKey(other) === fieldKey(edit) || other.field === EXISTS;
    // An edit that is not committed does not replace one that is: the ledger has not heard of it.
    const committed = this.#inFiles.filter(({ commit, edits }) => commit !== undefined || edits.includes(edit));
    return committed.flatMap(({ edits }) => edits).findLast(replaces) === edit;
  }

  #holds(value: Json | undefined, edit: FieldEdit): boolean {
    return value !== undefined && partsHeld(specOf(this.#kind, edit), edit, value).every(Boolean);
  }
}

/** One effect for the unit if all of its fields fared alike, and otherwise one for each fate. */
function unitEffects(judged: readonly [Judged, ...Judged[]]): Effect[] {
  const [{ environment }] = judged;
  const fates = groupBy(judged, ({ status }) => status);
  return [...fates].flatMap(([status, group]) => {
    if (status === undefined) return [];
    const times = group.flatMap(({ at }) => at ?? []);
    const fields = fates.size > 1 ? unique(group.map(({ field }) => field)) : undefined;
    return [{ environment, fields, status, at: times.length > 0 ? Math.max(...times) : undefined }];
  });
}
