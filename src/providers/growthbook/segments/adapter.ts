import { parseAddress, resourceOf } from '../../../model/address.ts';
import { own, unique } from '../../../model/json.ts';
import type { Segment } from '../../../kinds/segment/index.ts';
import { withFields } from '../../../model/resource.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import type { Adapter, Edit, Preview, Purpose, WriteContext, Written } from '../../provider.ts';
import { Refusal, VendorError } from '../../errors.ts';
import { vetAudience } from '../flags/vet.ts';
import type { Feature } from '../native.ts';
import { previewOrRefusal, shown } from '../../preview.ts';
import { groupNeedsReview } from '../review-rules.ts';
import type { Session } from '../session.ts';
import type { GroupDirectory } from './directory.ts';
import { GroupLayout, type GroupOperation } from './layout.ts';
import { type LiveSegment, type NativeSegment, readSegments } from './read.ts';
import { changesContent } from './requests.ts';
import { withAncestors } from './usage.ts';
import { GroupWriter, type Work } from './writer.ts';

type SegmentEdit = Edit<Segment, NativeSegment>;

interface Users {
  readonly features: readonly Feature[];
  /** Experiments, and the features of other projects. */
  readonly outsideUsers: readonly Sentence[];
}

export class SegmentAdapter implements Adapter<Segment, NativeSegment> {
  readonly #session: Session;
  readonly #writer: GroupWriter;

  constructor(session: Session) {
    this.#session = session;
    this.#writer = new GroupWriter(session);
  }

  async list(environments: readonly string[]): Promise<LiveSegment[]> {
    return this.#read(await this.#session.directory('recent'), environments);
  }

  /** A group is found by its name, which only the whole list can tell. */
  async get(keys: readonly string[], environments: readonly string[]): Promise<LiveSegment[]> {
    return this.#read(await this.#session.directory('now'), environments, keys);
  }

  preview(edit: SegmentEdit): Promise<Preview> {
    return previewOrRefusal(async () => {
      const { work, outsideUsers } = await this.#prepare(edit, 'preview');
      const { requests, approval } = await this.#writer.preview(work);
      const address = resourceOf(edit.address);
      const copies = work.operations.flatMap((each) =>
        each.do === 'create' && !each.declared ? [each.group.name] : [],
      );
      const notes: Note[] = [];
      if (outsideUsers.length > 0) {
        notes.push({
          address,
          level: 'warning',
          message: say`Its saved group is also used by ${listed(outsideUsers)}.`,
        });
      }
      if (copies.length > 0) {
        const message = say`This takes a new saved group (${listed(copies)}), and the rules that use the segment are pointed at it.`;
        notes.push({ address, level: 'info', message });
      }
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

  async #prepare(edit: SegmentEdit, purpose: Purpose): Promise<{ readonly work: Work } & Pick<Users, 'outsideUsers'>> {
    const { key } = parseAddress(edit.address);
    const { environments: managed, approvals } = this.#session.connection;
    const [directory, hintsFor, rules] = await Promise.all([
      this.#session.directory(),
      this.#session.hints<Segment>('segment'),
      this.#session.reviewRules(),
    ]);
    const changed = changedIn(edit);
    const hinted = hintsFor(key)[0]?.environments;
    const declared = unique([...managed.filter((each) => changed.includes(each) || own(hinted, each)), ...changed]);
    const ids = changed.flatMap((environment) =>
      [directory.segmentsIn(environment).get(key)?.group ?? [], directory.doublesOf(key, environment)].flat(),
    );
    const { features, outsideUsers } = await this.#usersOf(
      ids.map(({ id }) => id),
      directory,
      purpose,
    );
    const mayRename = approvals.bypass || !groupNeedsReview(rules, 'content');
    const { target } = edit;
    const { operations } = new GroupLayout({ key, target, changed, declared, managed, directory, features, mayRename });
    vet(operations, directory, purpose);
    if (outsideUsers.length > 0 && operations.some((each) => each.do === 'delete')) {
      throw new Refusal(say`Its saved group would be deleted, but is used by ${listed(outsideUsers)}.`);
    }
    return { work: { operations, features, phase: edit.phase }, outsideUsers };
  }

  /** GrowthBook says who names a group, in any project, but not in which environments. */
  async #usersOf(groups: readonly string[], directory: GroupDirectory, purpose: Purpose): Promise<Users> {
    const ids = unique(groups.flatMap((id) => [...withAncestors(id, directory)]));
    if (ids.length === 0) return { features: [], outsideUsers: [] };
    const references = await Promise.all(ids.map((id) => this.#writer.references({ id })));
    const keys = unique(references.flatMap(({ features }) => features.map(({ id }) => id)));
    const pages = Math.ceil((await this.#session.features()).length / 100);
    // A write reads the features again, from the list or one by one, whichever takes fewer requests.
    const relists = purpose === 'write' && keys.length > pages;
    if (relists) await this.#session.listFeatures();
    const unread = keys.filter((key) => (purpose === 'write' && !relists) || !this.#session.seenFeature(key));
    await Promise.all(unread.map((key) => this.#session.readFeature(key)));

    const { project } = directory.organisation;
    const foreign = keys
      .flatMap((key) => this.#session.seenFeature(key) ?? [])
      .filter((each) => each.project !== project);
    const experiments = unique(references.flatMap((each) => each.experiments.map(({ id, name = id }) => name)));
    return {
      features: [...(await this.#session.features()), ...foreign],
      outsideUsers: [
        ...foreign.map(({ id }) => say`feature ${id} outside this project`),
        ...experiments.map((name) => say`experiment ${name}`),
      ],
    };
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

/** Checks the conditions that come from the file. Copies are skipped, since they hold only what was live. */
function vet(operations: readonly GroupOperation[], start: GroupDirectory, purpose: Purpose): void {
  const directory = start.with(
    ...operations.flatMap((each) => (each.do === 'create' && !each.declared ? [each.group] : [])),
  );
  for (const operation of operations) {
    if (operation.do === 'repoint' || operation.do === 'delete' || !operation.declared) continue;
    const isNew = operation.do === 'create' || changesContent(operation.before, operation.group);
    if (isNew && operation.group.type === 'condition') vetAudience(operation.group, directory, purpose);
  }
}
