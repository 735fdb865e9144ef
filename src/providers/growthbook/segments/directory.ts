import { groupBy, own } from '../../../model/json.ts';
import type { Segment, SegmentFields } from '../../../kinds/segment/index.ts';
import { memoise } from '../../../model/memo.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import { isLongInteger, operandsIn } from '../conditions/text.ts';
import { KEYS_AS_IDS, type Vocabulary } from '../conditions/vocabulary.ts';
import type { Attribute, SavedGroup } from '../native.ts';
import {
  besideGroup,
  type Membership,
  membershipCondition,
  membershipKey,
  readMembership,
  storedMembership,
} from './content.ts';

const FUTURE_ID = /^<id of (.*)>$/s;

interface Organisation {
  /** The id of the project. Groups that are scoped to other projects are no segments of ours. */
  readonly project: string;
  readonly environments: readonly string[];
  /** The registered attributes. GrowthBook does not list archived ones. */
  readonly attributes: ReadonlyMap<string, Attribute>;
}

export interface SegmentGroup {
  readonly group: SavedGroup;
  /** Whether the segment finds its group by id, and not by name. */
  readonly byId: boolean;
  /** Other groups of the same name, if nothing says which is meant. */
  readonly namesakes: readonly SavedGroup[];
}

/** The name of a segment's group where one environment has content of its own. */
export function ownName(key: string, environment: string): string {
  return `${key} (${environment})`;
}

/** Stands for the id of a group that does not exist yet. */
export function futureId(name: string): string {
  return `<id of ${name}>`;
}

export function isFutureId(id: string): boolean {
  return FUTURE_ID.test(id);
}

export function ambiguity(group: SavedGroup, namesakes: readonly SavedGroup[]): Sentence {
  const ids = listed([group, ...namesakes].map(({ id }) => id));
  return say`Several saved groups are named ${group.name}: ${ids}. Say which is meant with id.`;
}

/**
 * Which saved group is which segment. In an environment, a segment is the group with the id that its file gives, or
 * else the one named `KEY (ENV)`, or else the one named `KEY`.
 */
export class GroupDirectory {
  readonly groups: ReadonlyMap<string, SavedGroup>;
  readonly organisation: Organisation;
  readonly #hints: readonly Segment[];
  /** The group of each segment in an environment, by the segment's key. */
  readonly segmentsIn = memoise((environment: string) => this.#findSegments(environment));
  /** The reverse of `segmentsIn`. `#keyOf` adds what it finds out about other groups. */
  readonly #keysIn = memoise(
    (environment: string) => new Map([...this.segmentsIn(environment)].map(([key, { group }]) => [group.id, key])),
  );
  readonly #datatypeOf = memoise(
    (attribute: string) => this.organisation.attributes.get(attribute)?.datatype ?? this.#archivedDatatypeOf(attribute),
  );

  constructor(groups: Iterable<SavedGroup>, organisation: Organisation, hints: readonly Segment[]) {
    this.groups = new Map([...groups].map((group) => [group.id, group]));
    this.organisation = organisation;
    this.#hints = hints;
  }

  /** The directory once these groups are written. */
  with(...groups: SavedGroup[]): GroupDirectory {
    return new GroupDirectory([...this.groups.values(), ...groups], this.organisation, this.#hints);
  }

  without({ id }: SavedGroup): GroupDirectory {
    const groups = [...this.groups.values()].filter((group) => group.id !== id);
    return new GroupDirectory(groups, this.organisation, this.#hints);
  }

  /** A group with no projects belongs to all. */
  isInProject({ projects }: SavedGroup): boolean {
    return !projects?.length || projects.includes(this.organisation.project);
  }

  /** Refuses a group that shares its name with another, since a write must not guess which is meant. */
  assertUnambiguous(group: SavedGroup): void {
    const { key } = this.placeOf(group);
    const entries = this.organisation.environments.flatMap((each) => this.segmentsIn(each).get(key) ?? []);
    const { namesakes = [] } = entries.find((entry) => entry.group.id === group.id) ?? {};
    if (namesakes.length === 0) return;
    throw new Refusal(ambiguity(group, namesakes));
  }

  names(environment: string): Vocabulary {
    return {
      idOf: (key) => this.segmentsIn(environment).get(key)?.group.id ?? (this.groups.has(key) ? key : futureId(key)),
      keyOf: (id) => this.#keyOf(id, environment),
      listedAttributeOf: (id) => {
        const group = this.groups.get(id);
        return group?.type === 'list' ? group.attributeKey : undefined;
      },
      datatypeOf: this.#datatypeOf,
    };
  }

  vocabularyOf(group: SavedGroup, environment: string): Vocabulary {
    return besideGroup(this.names(environment), group);
  }

  /** Whether a group has the members that a segment's fields give it. */
  holds(group: SavedGroup, fields: SegmentFields, environment: string): boolean {
    const stored = storedMembership(fields, this.vocabularyOf(group, environment));
    return membershipKey(stored) === membershipKey(this.membership(group, environment));
  }

  membership(group: SavedGroup, environment: string): Membership {
    return readMembership(group, this.names(environment));
  }

  /** The key that a group's name stands for, and the environment that it is for if it is not shared. */
  placeOf({ name }: SavedGroup): { readonly key: string; readonly environment?: string } {
    const environment = this.organisation.environments.find((each) => name.endsWith(ownName('', each)));
    return environment === undefined
      ? { key: name }
      : { key: name.slice(0, -ownName('', environment).length), environment };
  }

  /** Groups of a segment's name that are not its group in this environment, though they hold the same. */
  doublesOf(key: string, environment: string): SavedGroup[] {
    const current = this.segmentsIn(environment).get(key)?.group;
    return [...this.groups.values()].filter(
      (group) => group !== current && this.placeOf(group).key === key && this.#keyOf(group.id, environment) === key,
    );
  }

  /** An archived attribute's lists are still served in its type, which only the files and the ledger can now tell. */
  #archivedDatatypeOf(attribute: string): string | undefined {
    if (![...this.groups.values()].some((group) => group.type === 'list' && group.attributeKey === attribute)) return;
    const values = this.#hints
      .flatMap(({ environments }) => Object.values(environments))
      .flatMap(({ rules }) => operandsIn(membershipCondition({ rules }, KEYS_AS_IDS)))
      .filter(
        (operand) => operand.attribute === attribute && operand.operator === '$in' && !isLongInteger(operand.value),
      );
    return values.length > 0 && values.every(({ value }) => typeof value === 'number') ? 'number' : undefined;
  }

  /** A group's segment key. Midway through a split, the old group keeps the key while it holds the same as the new. */
  #keyOf(id: string, environment: string): string {
    const entries = this.segmentsIn(environment);
    const keys = this.#keysIn(environment);
    const [known, group] = [keys.get(id), this.groups.get(id)];
    if (known !== undefined || !group) return known ?? FUTURE_ID.exec(id)?.[1] ?? id;
    // Set first, so that a group that names its own double ends the search.
    keys.set(id, id);
    const { key } = this.placeOf(group);
    const current = entries.get(key);
    const content = (each: SavedGroup): string => membershipKey(this.membership(each, environment));
    if (current && !current.byId && content(current.group) === content(group)) keys.set(id, key);
    return keys.get(id) ?? id;
  }

  #findSegments(environment: string): ReadonlyMap<string, SegmentGroup> {
    const entries = new Map<string, SegmentGroup>();
    const hinted = new Map<string, string | undefined>();
    for (const { key, environments } of this.#hints) {
      const fields = own(environments, environment);
      if (fields && !hinted.has(key)) hinted.set(key, fields.id);
    }
    const unclaimed = new Map([...this.groups].filter(([, group]) => this.isInProject(group)));
    for (const [key, id] of hinted) {
      const group = this.groups.get(id ?? '');
      if (!group) continue;
      entries.set(key, { group, byId: true, namesakes: [] });
      unclaimed.delete(group.id);
    }
    const here = [...unclaimed.values()].filter(
      (each) => (this.placeOf(each).environment ?? environment) === environment,
    );
    for (const [key, family] of groupBy(here, (group) => this.placeOf(group).key)) {
      const exclusive = family.filter((group) => this.placeOf(group).environment !== undefined);
      const candidates = this.#withoutSuperseded(exclusive.length > 0 ? exclusive : family);
      const [group, ...namesakes] = candidates.toSorted((a, b) =>
        (a.dateCreated ?? '').localeCompare(b.dateCreated ?? ''),
      );
      if (group && hinted.get(key) === undefined && (namesakes.length === 0 || hinted.has(key))) {
        entries.set(key, { group, byId: false, namesakes });
      } else {
        for (const each of candidates) entries.set(`${key}-${each.id}`, { group: each, byId: true, namesakes: [] });
      }
    }
    return entries;
  }

  /** A list cannot become a condition. It is replaced by one that holds the same, and for a moment there are both. */
  #withoutSuperseded(groups: readonly SavedGroup[]): readonly SavedGroup[] {
    const conditions = groups.filter(({ type }) => type === 'condition');
    if (groups.length !== 2 || conditions.length !== 1) return groups;
    const [a, b] = groups.map((each) =>
      membershipKey(readMembership(each, { ...KEYS_AS_IDS, datatypeOf: this.#datatypeOf })),
    );
    return a === b ? conditions : groups;
  }
}
