import { addressOf, parseAddress, resourceOf } from '../../../model/address.ts';
import { groupBy, type Json, own, unique } from '../../../model/json.ts';
import type { Segment } from '../../../kinds/segment/index.ts';
import { type Resource, withFields } from '../../../model/resource.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import type { Adapter, Edit, Preview, Purpose, WriteContext, Written } from '../../provider.ts';
import { Refusal, VendorError } from '../../errors.ts';
import { previewOrRefusal, shown } from '../../preview.ts';
import { groupNeedsReview } from '../review-rules.ts';
import type { Session } from '../session.ts';
import type { GroupDirectory } from './directory.ts';
import { notesOn, type PreparedEdit } from './edit-notes.ts';
import { GroupLayout } from './layout.ts';
import { type LiveSegment, type NativeSegment, readSegments } from './read.ts';
import { GroupReferences } from './references.ts';
import { describeRename } from './renames.ts';
import type { Use } from './usage.ts';
import { vetNesting, vetOperations, vetRemoval } from './vet.ts';
import { GroupWriter } from './writer.ts';

type SegmentEdit = Edit<Segment, NativeSegment>;

export class SegmentAdapter implements Adapter<Segment, NativeSegment> {
  readonly #session: Session;
  readonly #writer: GroupWriter;
  readonly #references: GroupReferences;
  /** A run's first read of segments is its plan's, which can share the list that was read for the flags. */
  #hasRead = false;

  constructor(session: Session) {
    this.#session = session;
    this.#writer = new GroupWriter(session);
    this.#references = session.shared(GroupReferences);
  }

  async list(environments: readonly string[]): Promise<LiveSegment[]> {
    this.#hasRead = true;
    return this.#read(await this.#session.directory('recent'), environments);
  }

  /** A group is found by its name, which only the whole list can tell. */
  async get(keys: readonly string[], environments: readonly string[]): Promise<LiveSegment[]> {
    const freshness = this.#hasRead ? 'now' : 'recent';
    this.#hasRead = true;
    return this.#read(await this.#session.directory(freshness), environments, keys);
  }

  /** A renamed group is followed. So an absent one was deleted, unless the search for renames failed. */
  async whereabouts(): Promise<Sentence | undefined> {
    return (await this.#session.renames()) ? undefined : say`deleted or renamed`;
  }

  preview(edit: SegmentEdit): Promise<Preview> {
    return previewOrRefusal(async () => {
      const prepared = await this.#prepare(edit, 'preview');
      const { requests, approval, warnings } = await this.#writer.preview(prepared.work);
      for (const each of prepared.work.operations)
        if (each.do === 'delete') await this.#references.assertNoDormantUse(each.group, { isReplaced: !each.declared });
      const address = resourceOf(edit.address);
      const notes = (await notesOn(prepared, this.#references, warnings)).map((note) => ({ address, ...note }));
      return { requests: requests.map(shown), approval, notes };
    });
  }

  async write(edit: SegmentEdit, context: WriteContext): Promise<Written<Segment, NativeSegment>> {
    const { work } = await this.#prepare(edit, 'write');
    const { waiting, detail } = await this.#writer.write(work, context).finally(() => this.#session.forgetGroups());
    if (waiting) return waiting;
    const directory = await this.#session.directory().catch(() => {
      throw new VendorError('The saved group was written, but could not be read back.', { failure: 'unknown' });
    });
    const { key } = parseAddress(edit.address);
    const [read] = await this.#read(directory, Object.keys(edit.target?.environments ?? {}), [key], edit.target);
    // A shared group that other environments still need shows through where an environment's own was deleted.
    const removed = changedIn(edit).filter((environment) => !own(edit.target?.environments, environment));
    const live = read && removed.reduce((segment, environment) => withFields(segment, environment), read);
    return { status: 'applied', live: live && Object.keys(live.environments).length > 0 ? live : undefined, detail };
  }

  async #prepare(edit: SegmentEdit, purpose: Purpose): Promise<PreparedEdit> {
    const { key } = parseAddress(edit.address);
    const { environments: managed, approvals, hints } = this.#session.connection;
    const [directory, files, rules] = await Promise.all([
      this.#session.directory(),
      hints.then(firstOfEach),
      this.#session.reviewRules(),
    ]);
    const changed = changedIn(edit);
    const hinted = files.find((each) => each.kind === 'segment' && each.key === key)?.environments;
    const declared = unique([...managed.filter((each) => changed.includes(each) || own(hinted, each)), ...changed]);
    const groups = changed.flatMap((environment) =>
      [directory.segmentsIn(environment).get(key)?.group ?? [], directory.doublesOf(key, environment)].flat(),
    );
    const moved = (await this.#session.renames())?.find(
      (each) => each.key === key && !directory.isInProject(each.group),
    );
    if (moved) throw new Refusal(describeRename(moved, await this.#session.authorOf(moved.revision)));

    const users = await this.#references.usersOf(
      groups.map(({ id }) => id),
      directory,
      purpose,
    );
    const mayRename = approvals.bypass || !groupNeedsReview(rules, 'content');
    const { target } = edit;
    const isOn = ({ feature, environment }: Use): boolean => {
      const file = files.find((each) => each.kind === 'flag' && each.key === feature.id);
      return [feature, file].some((each) => own<{ enabled?: Json }>(each?.environments, environment)?.enabled === true);
    };
    const layout = new GroupLayout({ key, target, changed, declared, managed, directory, users, mayRename, isOn });
    const { operations, dormantUses } = layout;
    vetOperations(operations, directory, files, purpose);
    for (const each of operations)
      if (each.do === 'delete' && each.declared) vetRemoval(each.group, directory, files, users.features);
    if (target && edit.changes.some(({ field }) => field === 'rules'))
      for (const environment of changed) vetNesting(key, environment, directory, files);

    const outsideUsers = [
      ...users.features
        .filter(({ project }) => project !== directory.organisation.project)
        .map(({ id }) => say`feature ${id} outside this project`),
      ...users.experiments.map(({ name }) => say`experiment ${name}`),
    ];
    if (outsideUsers.length > 0 && operations.some((each) => each.do === 'delete')) {
      throw new Refusal(say`Its saved group would be deleted, but is used by ${listed(outsideUsers)}.`);
    }
    return { work: { operations, features: users.features, phase: edit.phase }, directory, outsideUsers, dormantUses };
  }

  async #read(
    directory: GroupDirectory,
    environments: readonly string[],
    keys?: readonly string[],
    written?: Segment,
  ): Promise<LiveSegment[]> {
    const hintsFor = await this.#session.hints<Segment>('segment');
    const all = unique([...this.#session.connection.environments, ...environments]);
    return readSegments(directory, all, (key) => [...(written ? [written] : []), ...hintsFor(key)], keys);
  }
}

function changedIn({ changes }: SegmentEdit): string[] {
  return unique(changes.flatMap(({ environment }) => environment ?? []));
}

/** Each resource as its file declares it. A record stands in for a file that is gone, or that was not parsed again. */
function firstOfEach(hints: readonly Resource[]): Resource[] {
  return [...groupBy(hints, addressOf).values()].map(([first]) => first);
}
