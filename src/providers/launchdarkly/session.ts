import type { Maintainer } from '../../kinds/maintainer.ts';
import { addressOf, type Identity } from '../../model/address.ts';
import { groupBy, without } from '../../model/json.ts';
import { memoise, once, ReadCache } from '../../model/memo.ts';
import { isNamedLikeProduction, type Resource } from '../../model/resource.ts';
import { hasStatus, unlessItFails } from '../errors.ts';
import type { Path } from '../http/index.ts';
import type { Connection, Purpose, WriteContext } from '../provider.ts';
import { Urgency } from '../urgency.ts';
import { api, type Listing, readList } from './api.ts';
import { LaunchDarklyHttp } from './client.ts';
import { isBeyondThePlan } from './dialect.ts';
import { MemberDirectory } from './directory.ts';
import { missingProject, type ProjectEnvironment, readEnvironments } from './environments.ts';
import { type Patch, requestOf } from './patch.ts';

export interface Caller {
  readonly memberId?: string;
  readonly tokenId?: string;
  readonly serviceToken?: boolean;
}

/** What the adapters of one connection share. */
export class Session {
  readonly connection: Connection;
  readonly project: string;
  readonly http: LaunchDarklyHttp;
  readonly directory: MemberDirectory;
  readonly urgency: Urgency;
  /** What is read once for the whole connection. */
  readonly cache = new ReadCache();
  /** Gives this connection's one instance of a class, for state that several adapters share. */
  readonly shared = memoise((Shared: new (session: Session) => unknown) => new Shared(this)) as <T>(
    Shared: new (session: Session) => T,
  ) => T;
  /** LaunchDarkly's name for a kind. */
  readonly resourceType: (kind: string) => string;
  readonly #hints = once(async () => groupBy(await this.connection.hints, (resource) => addressOf(resource)));

  constructor(connection: Connection, resourceType: (kind: string) => string) {
    this.resourceType = resourceType;
    this.connection = connection;
    this.project = connection.project;
    this.http = new LaunchDarklyHttp(connection);
    this.urgency = connection.urgency ?? new Urgency();
    this.directory = new MemberDirectory(this.http);
  }

  /** If a turn-off has to do without them, it takes the managed ones to need no approval, until a reply says that they do. */
  async environments(): Promise<ProjectEnvironment[]> {
    const read = async (): Promise<ProjectEnvironment[]> => (await this.#environments()) ?? [];
    const environments = await this.urgency.sideRead('environments', read, 'settings');
    return (
      environments ??
      this.connection.environments.map((key) => ({
        key,
        id: '',
        critical: isNamedLikeProduction(key),
        approvals: {},
        isAssumed: true,
      }))
    );
  }

  /** A turn-off is about a flag that exists, so it does not ask. */
  async hasProject(): Promise<boolean> {
    return this.urgency.isUrgent || (await this.#environments()) !== undefined;
  }

  /** These environments, without the managed ones that the project lacks. */
  async existing(keys: readonly string[]): Promise<string[]> {
    return without(keys, this.#lacking(await this.environments()));
  }

  /** Call after writing the project or an environment, so that they are read again. */
  forgetContainers(): void {
    this.cache.forget('environments');
    this.cache.forget('project settings');
  }

  /** Undefined for a project that does not exist, and that a document may create. */
  #environments(): Promise<ProjectEnvironment[] | undefined> {
    return this.cache.get('environments', async () => {
      const { http, project } = this;
      http.absent = [];
      const found = await readEnvironments(http, project);
      const isDeclared = async (): Promise<boolean> =>
        (await this.hintsOf({ kind: 'project', key: project })).length > 0;
      if (!found && !(await isDeclared())) throw await missingProject(http, project);
      http.absent = found ? this.#lacking(found) : [project];
      return found;
    });
  }

  #lacking(environments: readonly ProjectEnvironment[]): string[] {
    return this.connection.environments.filter((key) => !environments.some((each) => each.key === key));
  }

  /** Whose token this is. */
  caller(): Promise<Caller> {
    return this.cache.get('caller', () => this.http.get<Caller>(api`/caller-identity`));
  }

  /** A member's id. A preview asks only once for each member. A write asks again, as they may just have been invited. */
  memberId(email: string, purpose: Purpose): Promise<string | undefined> {
    const read = (): Promise<string | undefined> => this.directory.idOf(email);
    return purpose === 'preview' ? this.cache.get(`member ${email}`, read) : read();
  }

  /** Whether a maintainer exists. In a preview, one that has a file counts, since this apply may create them. */
  async hasMaintainer(maintainer: Maintainer, purpose: Purpose): Promise<boolean> {
    const [kind, key] = 'team' in maintainer ? ['team', maintainer.team] : ['member', maintainer.member];
    if (purpose === 'preview' && (await this.hintsOf({ kind, key })).length > 0) return true;
    if (kind === 'member') return (await this.memberId(key, purpose)) !== undefined;
    // An account without teams has none. After any other failure, LaunchDarkly is left to say.
    const hasTeam = this.directory.hasTeam(key).catch((error: unknown) => {
      if (isBeyondThePlan(error) || hasStatus(error, 405)) return false;
      throw error;
    });
    return (await unlessItFails(hasTeam)) !== false;
  }

  /** One resource as its file declares it, and then as the ledger has it. */
  async hintsOf<R extends Resource>(identity: Identity): Promise<readonly R[]> {
    return ((await this.#hints()).get(addressOf(identity)) ?? []) as R[];
  }

  /** One resource as its file declares it. */
  async declarationOf<R extends Resource>(identity: Identity): Promise<R | undefined> {
    return (await this.hintsOf<R>(identity)).find((hint) => 'source' in hint);
  }

  /** One resource as the ledger has it. */
  async recordOf<R extends Resource>(identity: Identity): Promise<R | undefined> {
    return (await this.hintsOf<R>(identity)).find((hint) => !('source' in hint));
  }

  /** Every item of a paged list. With `what`, it reports its progress under that name. */
  list<T, Wire = T>(path: Path, { what, ...listing }: Listing<T, Wire> & { readonly what?: string }): Promise<T[]> {
    const onProgress = (done: number, total: number): void => {
      if (what !== undefined) this.connection.onProgress?.({ what, done, total });
    };
    return readList(this.http, path, { onProgress, ...listing });
  }

  /** Sends one patch directly. A patch that may need approval goes through `approvals/` instead. */
  patch<T>(patch: Patch, context: WriteContext): Promise<T> {
    return this.http.write<T>(requestOf(patch, context.comment), context);
  }
}
