// A saved group is the same in every environment, and its type is for good. So an edit for one environment first gives
// that environment a copy of its own, and a list that outgrows its type is first replaced by a condition. Each copy
// starts with what the old group holds, so nobody is served anything else if the run stops halfway.
import { canonical, own, unique } from '../../../model/json.ts';
import type { Segment, SegmentFields } from '../../../kinds/segment/index.ts';
import { listed, say } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import type { GroupContent, SavedGroup } from '../native.ts';
import { asCondition, asList, membershipKey, storedMembership } from './content.ts';
import { type GroupDirectory, type SegmentGroup, futureId, ownName } from './directory.ts';
import type { GroupOperation } from './operations.ts';
import { repointedGroup } from './repointing.ts';
import { parentsOf, type Use, type Users, usesOf } from './usage.ts';
import { assertListable } from './vet.ts';

interface LayoutInput {
  readonly key: string;
  readonly target: Segment | undefined;
  readonly changed: readonly string[];
  /** The environments that the segment's file declares, the changed ones among them. */
  readonly declared: readonly string[];
  readonly managed: readonly string[];
  readonly directory: GroupDirectory;
  readonly users: Users;
  /** Whether the flag is on where it has a use, or is about to be. */
  readonly isOn: (use: Use) => boolean;
  /** Whether a group can be renamed without a review. */
  readonly mayRename: boolean;
}

/** Works out the operations that one edit of a segment takes. */
export class GroupLayout {
  readonly operations: GroupOperation[] = [];
  /** Uses that the edit reaches outside the segment's environments, where the flag is off. */
  readonly dormantUses: Use[] = [];
  readonly #situation: LayoutInput;
  /** As the operations so far leave it. */
  #directory: GroupDirectory;

  constructor(input: LayoutInput) {
    this.#situation = input;
    this.#directory = input.directory;
    const { changed } = input;
    const kept = changed.filter((environment) => this.#desired(environment));
    const edited = kept.filter((environment) => this.#entry(environment) && this.#differs(environment));
    this.#create(kept.filter((environment) => !this.#entry(environment)));
    // Those with a group of their own go first, since their rules may not all have left the shared one yet.
    const isShared = ({ group }: SegmentGroup): number =>
      Number(this.#directory.placeOf(group).environment === undefined);
    for (const entry of this.#entries(edited).sort((a, b) => isShared(a) - isShared(b))) this.#edit(entry, edited);
    for (const entry of this.#entries(changed.filter((environment) => !kept.includes(environment))))
      this.#remove(entry);
  }

  #desired(environment: string): SegmentFields | undefined {
    return own(this.#situation.target?.environments, environment);
  }

  #entry(environment: string, key = this.#situation.key): SegmentGroup | undefined {
    return this.#directory.segmentsIn(environment).get(key);
  }

  #entries(environments: readonly string[]): SegmentGroup[] {
    const entries = environments.flatMap((environment) => this.#entry(environment) ?? []);
    return [...new Map(entries.map((entry) => [entry.group.id, entry])).values()];
  }

  #sharers(group: SavedGroup): string[] {
    return this.#situation.declared.filter((environment) => this.#entry(environment)?.group.id === group.id);
  }

  #keepsMembers(group: SavedGroup, environment: string): boolean {
    return this.#directory.holds(group, this.#desired(environment) ?? {}, environment);
  }

  #differs(environment: string): boolean {
    const group = this.#entry(environment)?.group;
    const { description = group?.description ?? '' } = this.#desired(environment) ?? {};
    return !group || description !== (group.description ?? '') || !this.#keepsMembers(group, environment);
  }

  /** A condition that holds what the group holds now. */
  #sameAsCondition(group: SavedGroup, environment: string): GroupContent {
    if (group.type === 'list') assertListable(group, this.#directory);
    const members = this.#directory.membership(group, environment);
    return asCondition(members, this.#directory.vocabularyOf(group, environment));
  }

  /** The content that the environment should have: in the group's own type, if that can hold it. */
  #content(environment: string, group?: SavedGroup): GroupContent {
    const desired = this.#desired(environment) ?? {};
    const vocabulary = group ? this.#directory.vocabularyOf(group, environment) : this.#directory.names(environment);
    const mayBeList = group ? group.type === 'list' : !desired.rules?.length;
    const list = mayBeList ? asList(desired, vocabulary, group?.type === 'list' ? group : undefined) : undefined;
    // The server leaves a list of its old kind out of a rule while it is empty, and the rule then matches everyone.
    const isDropped = group && !group.useEmptyListGroup && list?.values?.length === 0;
    return list && !isDropped ? list : asCondition(desired, vocabulary, group);
  }

  #agree(environments: readonly string[]): boolean {
    const contents = environments.map((environment) => {
      const desired = this.#desired(environment) ?? {};
      const names = this.#directory.names(environment);
      const groups = (desired.rules ?? []).flatMap(({ when }) =>
        when.flatMap((clause) => ('segments' in clause ? clause.segments : [])),
      );
      return canonical([
        membershipKey(storedMembership(desired, names)),
        groups.map((key) => names.idOf(key)).sort(),
        desired.description ?? '',
      ]);
    });
    return unique(contents).length === 1;
  }

  #add(name: string, content: GroupContent, like: Partial<SavedGroup>, declared?: true): SavedGroup {
    const { description, owner, projects = [this.#directory.organisation.project] } = like;
    const group = { ...content, id: futureId(name), name, description, owner, projects, useEmptyListGroup: true };
    this.operations.push({ do: 'create', group, declared });
    this.#directory = this.#directory.with(group);
    return group;
  }

  #update(before: SavedGroup, changes: Partial<SavedGroup>, declared?: true): void {
    const group = { ...before, ...changes } as SavedGroup;
    this.operations.push({ do: 'update', before, group, declared });
    this.#directory = this.#directory.with(group);
  }

  #create(environments: readonly string[]): void {
    const { key, declared } = this.#situation;
    const pinned = environments.map((environment) => this.#desired(environment)?.id).find(Boolean);
    if (pinned)
      throw new Refusal(
        say`There is no saved group with the id ${pinned}. Correct the id, or remove it to create a group.`,
      );
    const isShared = environments.length === declared.length && this.#agree(environments);
    for (const environment of isShared ? environments.slice(0, 1) : environments) {
      const { description } = this.#desired(environment) ?? {};
      this.#add(isShared ? key : ownName(key, environment), this.#content(environment), { description }, true);
    }
  }

  #edit({ group, byId }: SegmentGroup, edited: readonly string[]): void {
    this.#directory.assertUnambiguous(group);
    const { key, managed, mayRename, users, isOn } = this.#situation;
    const sharers = this.#sharers(group);
    const moving = sharers.filter((environment) => edited.includes(environment));
    const hasLeft = ({ feature, environment, experiment }: Use): boolean =>
      !experiment &&
      feature.project === this.#directory.organisation.project &&
      this.operations.some(
        (each) =>
          each.do === 'repoint' && each.environment === environment && each.from.some(({ id }) => id === group.id),
      );
    const uses = usesOf(group.id, this.#directory, users).filter((use) => !hasLeft(use));
    if (moving.length === sharers.length && this.#agree(moving)) {
      const outside = uses.filter(({ environment }) => !sharers.includes(environment));
      refuseOutside(group, outside.filter(isOn));
      this.dormantUses.push(...outside);
      return this.#rewrite(moving, byId);
    }
    if (byId)
      throw new Refusal(
        say`Saved group ${group.id} is shared by ${listed(sharers)}, so they cannot differ. Give each an id of its own.`,
      );
    // The last environment can keep the group, unless something outside this segment's environments uses it.
    const isOurs = uses.every(
      (use) => sharers.includes(use.environment) && use.feature.project === this.#directory.organisation.project,
    );
    // An experiment cannot be pointed at a copy, so its environment is the one to keep the group.
    const pinned = uses.filter(({ experiment, environment }) => experiment && moving.includes(environment));
    const keeper = moving.length === sharers.length && isOurs ? (pinned[0]?.environment ?? moving.at(-1)) : undefined;
    const leaving = moving.filter((environment) => environment !== keeper);
    refuseStranded(
      group,
      pinned.find(({ environment }) => environment !== keeper),
    );
    for (const environment of leaving) {
      const fits = this.#content(environment, group).type === group.type;
      const copy = fits ? group : this.#sameAsCondition(group, environment);
      this.#add(ownName(key, environment), copy, group);
    }
    // The keeper goes last, so that the others have left the group before it changes.
    for (const environment of unique([...leaving, ...moving])) this.#rewrite([environment], false);
    const [last, ...others] = sharers.filter((environment) => !leaving.includes(environment));
    const left = last === undefined ? undefined : this.#entry(last)?.group;
    if (last && left && others.length === 0 && isOurs && mayRename && managed.every((each) => sharers.includes(each))) {
      this.#update(left, { name: ownName(key, last) });
    }
  }

  /** Makes the edit itself, in a group that only these environments use. */
  #rewrite(environments: readonly string[], byId: boolean): void {
    const [environment = ''] = environments;
    const { key } = this.#situation;
    let group = this.#entry(environment)?.group;
    if (!group) return;
    if (this.#content(environment, group).type !== group.type) {
      if (byId)
        throw new Refusal(
          say`Saved group ${group.id} is a list of one attribute's values, and cannot hold this. Declare a new segment.`,
        );
      group = this.#add(group.name, this.#sameAsCondition(group, environment), group);
    }
    if (!byId) {
      this.#supersede(group, environment);
      for (const each of environments) this.#gather(key, each);
    }
    const { description = group.description } = this.#desired(environment) ?? {};
    const content = this.#keepsMembers(group, environment) ? {} : this.#content(environment, group);
    this.#update(group, { ...content, description }, true);
  }

  /** If the group was made to replace a list, moves the list's uses to it and deletes the list. */
  #supersede(group: SavedGroup, environment: string): void {
    const list = this.#directory
      .doublesOf(this.#situation.key, environment)
      .find(({ name, type }) => name === group.name && type === 'list');
    if (!list) return;
    for (const parent of parentsOf([list.id], this.#directory))
      this.#update(parent, repointedGroup(parent, [list], group.id));
    this.operations.push({ do: 'repoint', from: [list], to: group.id }, { do: 'delete', group: list });
    this.#directory = this.#directory.without(list);
  }

  /** Points all uses of a segment in one environment at its own group, and does the same for groups that nest it. */
  #gather(key: string, environment: string, seen = new Set<string>()): void {
    const group = this.#entry(environment, key)?.group;
    const from = this.#directory.doublesOf(key, environment);
    if (!group || from.length === 0 || seen.has(key)) return;
    seen.add(key);
    this.operations.push({ do: 'repoint', from, to: group.id, environment });
    const [strays, parents] = [
      parentsOf(
        from.map(({ id }) => id),
        this.#directory,
      ),
      parentsOf([group.id], this.#directory),
    ];
    for (const [outerKey, { group: outer, byId }] of this.#directory.segmentsIn(environment)) {
      if (strays.includes(outer)) {
        if (byId)
          throw new Refusal(
            say`Saved group ${outer.id} nests this segment for every environment, so it cannot differ in ${environment}.`,
          );
        const content = repointedGroup(outer, from, group.id);
        if (this.#directory.placeOf(outer).environment)
          this.#update(this.#directory.groups.get(outer.id) ?? outer, content);
        else this.#add(ownName(outerKey, environment), content, outer);
      }
      if (strays.includes(outer) || parents.includes(outer)) this.#gather(outerKey, environment, new Set(seen));
    }
  }

  #remove({ group }: SegmentGroup): void {
    this.#directory.assertUnambiguous(group);
    const staying = this.#sharers(group).filter((environment) => !this.#situation.changed.includes(environment));
    if (staying.length > 0)
      throw new Refusal(
        say`Saved group ${group.name} is also the segment in ${listed(staying)}. Remove it from all at once.`,
      );
    const { users, changed } = this.#situation;
    refuseOutside(
      group,
      usesOf(group.id, this.#directory, users).filter(({ environment }) => !changed.includes(environment)),
    );
    this.operations.push({ do: 'delete', group, declared: true });
  }
}

function refuseStranded(group: SavedGroup, use: Use | undefined): void {
  if (!use?.experiment) return;
  throw new Refusal(
    say`This gives ${use.environment} a saved group of its own, but experiment ${use.experiment.name} runs there and would keep ${group.name} with the old members. Make the same change in every environment, or give the experiment another group first.`,
  );
}

function refuseOutside(group: SavedGroup, outside: readonly Use[]): void {
  if (outside.length === 0) return;
  const where = listed(unique(outside.map(({ environment }) => environment)));
  const users = listed(unique(outside.map(({ feature }) => feature.id)));
  throw new Refusal(
    say`Saved group ${group.name} is also used in ${where} (by ${users}), and this would reach there too. Declare the segment for ${where} as well, or take it out of those rules.`,
  );
}
