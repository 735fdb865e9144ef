import { groupBy, unique } from '../../model/json.ts';
import { memoise, once } from '../../model/memo.ts';
import type { Resource } from '../../model/resource.ts';
import type { Segment } from '../../kinds/segment/index.ts';
import { unlessItFails, VendorError } from '../errors.ts';
import { type HttpClient, path } from '../http/index.ts';
import type { Connection } from '../provider.ts';
import { Urgency } from '../urgency.ts';
import { MOST_SINGLE_READS, readList, refusedWith } from './api.ts';
import { GrowthBookHttp } from './client.ts';
import { asPlanned } from './conditions/planned-attributes.ts';
import type { Attribute, Feature, GroupRevision, SavedGroup } from './native.ts';
import { readPeople } from './people.ts';
import { checkVersion, type Project, projectOfFeature, readProject } from './project.ts';
import { readReviewRules, type ReviewRules } from './review-rules.ts';
import { GroupDirectory } from './segments/directory.ts';
import { findRenames, followingRenames, type Rename } from './segments/renames.ts';

/** A rule that names a deleted group matches everyone, so a write does not trust a list of groups older than this. */
const GROUPS_FRESH_MS = 30_000;

type Freshness = 'any' | 'recent' | 'now';

/** What one run knows of the organisation. With 60 requests a minute to spend, little is asked for twice. */
export class Session {
  readonly http: HttpClient;
  readonly connection: Connection;
  readonly urgency: Urgency;
  /** The members, for putting a name to a change. None if they cannot be listed. */
  readonly authors = once(async () => (await unlessItFails(readPeople(this.http))) ?? []);
  /** The features outside the project, which can depend on those in it. */
  readonly foreignFeatures = once(() => this.#readForeignFeatures());
  /** Gives this connection's one instance of a class, for state that several adapters share. */
  readonly shared = memoise((Shared: new (session: Session) => unknown) => new Shared(this)) as <T>(
    Shared: new (session: Session) => T,
  ) => T;
  readonly #checkVersion = once(() => checkVersion(this.http));
  readonly #projectOfTurnOff = once(() => projectOfFeature(this.http, this.urgency.flags[0] ?? ''));
  readonly #hints = once(async () => groupBy(await this.connection.hints, ({ kind, key }) => `${kind}/${key}`));
  /** As last seen, whatever their project. */
  readonly #features = new Map<string, Feature>();
  /** The keys that `findFeature` has asked about one by one, or that a read did not find. */
  readonly #lookedUp = new Set<string>();
  readonly #listOrganisation = once(async () => {
    const list = { path: path`/api/v2/features`, name: 'features', query: { archived: true } };
    for (const feature of await readList<Feature>(this.http, list, ({ id }) => id))
      if (!this.#features.has(feature.id)) this.remember(feature);
  });
  /** Looked for once, so that a group which this run deletes is not searched for. Undefined if the search failed. */
  #renames: Promise<Rename[] | undefined> | undefined;
  #project = once(() => this.#readProject());
  #reviewRules = once(() => this.#readReviewRules());
  #attributes = once(() => this.readAttributes());
  #listing: Promise<Feature[]> | undefined;
  #groups: { readonly readAt: number; readonly directory: Promise<GroupDirectory> } | undefined;

  constructor(connection: Connection) {
    this.connection = connection;
    this.http = new GrowthBookHttp(connection);
    this.urgency = connection.urgency ?? new Urgency();
  }

  async project(): Promise<Project> {
    return (await this.urgency.sideRead('project', this.#project, 'settings')) ?? this.#projectOfTurnOff();
  }

  /** A turn-off that has to do without them is sent directly, and becomes a draft if GrowthBook asks for a review. */
  async reviewRules(): Promise<ReviewRules> {
    return (await this.urgency.sideRead('review rules', this.#reviewRules, 'settings')) ?? { features: [], groups: [] };
  }

  /** Gives a resource as declared and as recorded, in that order. */
  async hints<R extends Resource>(kind: string): Promise<(key: string) => readonly R[]> {
    const hints = await this.#hints();
    return (key) => (hints.get(`${kind}/${key}`) ?? []) as R[];
  }

  /** The project's features afresh, archived ones too. */
  listFeatures(): Promise<Feature[]> {
    return (this.#listing = this.#readFeatures());
  }

  /** The project's features as last seen. */
  async features(): Promise<Feature[]> {
    await (this.#listing ?? this.listFeatures());
    const { id } = await this.project();
    return [...this.#features.values()].filter(({ project }) => project === id);
  }

  /** Afresh, and in whichever project it is: keys belong to the whole organisation. */
  async readFeature(key: string): Promise<Feature | undefined> {
    await this.project();
    try {
      return this.remember((await this.http.get<{ feature: Feature }>(path`/api/v2/features/${key}`)).feature);
    } catch (error) {
      if (!refusedWith(error, /could not find a feature/i)) throw error;
      this.#features.delete(key);
      this.#lookedUp.add(key);
      return undefined;
    }
  }

  /** The feature that holds a key, in any project and archived or not. Many such questions cost one list. */
  async findFeature(key: string): Promise<Feature | undefined> {
    if (this.#features.has(key) || this.#lookedUp.has(key)) return this.seenFeature(key);
    if (this.#lookedUp.size < MOST_SINGLE_READS) {
      this.#lookedUp.add(key);
      return this.readFeature(key);
    }
    await this.#listOrganisation();
    return this.seenFeature(key);
  }

  /** Every feature of the organisation as last seen, archived ones too. */
  async organisationFeatures(): Promise<Feature[]> {
    await this.#listOrganisation();
    return [...this.#features.values()];
  }

  /** The address of a group revision's author. The revision itself often holds only their id, and none for an API key. */
  async authorOf({ authorId, authorEmail }: GroupRevision): Promise<string | undefined> {
    return authorEmail ?? (authorId ? (await this.authors()).find(({ id }) => id === authorId)?.email : undefined);
  }

  seenFeature(key: string): Feature | undefined {
    return this.#features.get(key);
  }

  remember(feature: Feature): Feature {
    this.#features.set(feature.id, feature);
    return feature;
  }

  /** A turn-off changes no rule, so it can do with an empty one. */
  async directory(freshness: Freshness = 'any'): Promise<GroupDirectory> {
    const directory = await this.urgency.sideRead('saved groups', () => this.#directory(freshness));
    return directory ?? new GroupDirectory([], { project: '', environments: [], attributes: new Map() }, []);
  }

  #directory(freshness: Freshness): Promise<GroupDirectory> {
    const age = Date.now() - (this.#groups?.readAt ?? 0);
    if (!this.#groups || freshness === 'now' || (freshness === 'recent' && age > GROUPS_FRESH_MS)) {
      const groups = { readAt: Date.now(), directory: this.#readDirectory() };
      this.#groups = groups;
      // A failed read is not kept, so that the next write can try again.
      groups.directory.catch(() => (this.#groups = undefined));
    }
    return this.#groups.directory;
  }

  /** The segments whose groups were renamed or moved in GrowthBook. Undefined if that could not be found out. */
  async renames(): Promise<Rename[] | undefined> {
    await this.directory();
    return this.#renames;
  }

  /** Call after writing a saved group, so that the next `directory` reads them again. */
  forgetGroups(): void {
    this.#groups = undefined;
  }

  /** Call after writing the project or an environment, so that they are read again. */
  forgetContainers(): void {
    this.#project = once(() => this.#readProject());
    this.#reviewRules = once(() => this.#readReviewRules());
    this.forgetGroups();
  }

  /** Call after writing an attribute, so that the conditions which are written next take its type. */
  forgetAttributes(): void {
    this.#attributes = once(() => this.readAttributes());
    this.forgetGroups();
  }

  /** The organisation's attributes afresh, by name. Archived ones are not listed. */
  async readAttributes(): Promise<ReadonlyMap<string, Attribute>> {
    const { attributes } = await this.http.get<{ attributes?: Attribute[] }>(path`/api/v1/attributes`);
    if (!attributes) throw new VendorError('GrowthBook answered with no attributes.');
    return new Map(attributes.map((attribute) => [attribute.property, attribute]));
  }

  async #readProject(): Promise<Project> {
    const { project } = this.connection;
    await this.#checkVersion();
    return readProject(this.http, project, async () => (await this.hints('project'))(project).length > 0);
  }

  async #readReviewRules(): Promise<ReviewRules> {
    return readReviewRules(this.http, (await this.project()).id);
  }

  async #readFeatures(): Promise<Feature[]> {
    const { id, isAbsent } = await this.project();
    if (isAbsent) return [];
    const listed = await readList<Feature>(
      this.http,
      { path: path`/api/v2/features`, name: 'features', query: { projectId: id, archived: true } },
      (feature) => feature.id,
      (done, total) => this.connection.onProgress?.({ what: 'flags', done, total }),
    );
    // The list also holds features that another project owns and only delivers here.
    return listed.map((feature) => this.remember(feature)).filter(({ project }) => project === id);
  }

  async #readForeignFeatures(): Promise<Feature[]> {
    const ours = new Set((await this.features()).map(({ id }) => id));
    const keys = (await this.http.get<string[]>(path`/api/v2/feature-keys`)).filter((key) => !ours.has(key));
    const found =
      keys.length > MOST_SINGLE_READS
        ? await readList<Feature>(this.http, { path: path`/api/v2/features`, name: 'features' }, ({ id }) => id)
        : await Promise.all(keys.map((key) => this.readFeature(key)));
    return found.filter((feature): feature is Feature => feature !== undefined && !ours.has(feature.id));
  }

  async #readDirectory(): Promise<GroupDirectory> {
    const { id, allEnvironments } = await this.project();
    const [groups, attributes, hints] = await Promise.all([
      readList<SavedGroup>(this.http, { path: path`/api/v1/saved-groups`, name: 'savedGroups' }, (group) => group.id),
      this.#attributes(),
      this.connection.hints,
    ]);
    const segments = hints.filter((hint): hint is Segment => hint.kind === 'segment');
    const environments = unique([...allEnvironments, ...this.connection.environments]);
    const organisation = { project: id, environments, attributes: asPlanned(attributes, hints, id) };
    const byName = new GroupDirectory(groups, organisation, segments);
    const renames = await (this.#renames ??= unlessItFails(findRenames(this.http, byName, segments)));
    return renames?.length ? new GroupDirectory(groups, organisation, followingRenames(segments, renames)) : byName;
  }
}
