import { FlagplanError } from '../model/problems.ts';
import { type GitObject, ObjectReader } from './objects.ts';
import { failure, type GitResult, type ProcessOptions, spawnGit } from './process.ts';

/** With these options, a fetch leaves FETCH_HEAD, tags and the remote-tracking branches alone. */
export const FETCH_QUIETLY = [
  '--no-tags',
  '--no-write-fetch-head',
  '--no-recurse-submodules',
  '--no-auto-gc',
  '--refmap=',
];

/** A git repository, seen from one folder of its working tree. Paths are relative to that folder. */
export class Repository {
  readonly dir: string;
  readonly root: string;
  /** The folder's path from the root, with a closing slash. Empty at the root. */
  readonly prefix: string;
  /** `origin`, or else the first remote. */
  readonly remote: string | undefined;
  /** The commit that was checked out when the repository was opened. Undefined before the first commit. */
  readonly head: string | undefined;
  readonly #objects: ObjectReader;
  #mayBeShallow: boolean;

  private constructor(dir: string, [root = dir, prefix = '', shallow, head]: string[], remotes: string[]) {
    this.dir = dir;
    this.root = root;
    this.prefix = prefix;
    this.remote = remotes.includes('origin') ? 'origin' : remotes[0];
    this.head = head || undefined;
    this.#objects = new ObjectReader(root);
    this.#mayBeShallow = shallow !== 'false';
  }

  /** Undefined outside a repository. Any other failure throws, so that it is not mistaken for a missing ledger. */
  static async open(dir: string): Promise<Repository | undefined> {
    const facts = ['--show-toplevel', '--show-prefix', '--is-shallow-repository'];
    const [place, settings] = await Promise.all([
      spawnGit(['rev-parse', ...facts, '--verify', '--quiet', 'HEAD^{commit}'], { cwd: dir }),
      spawnGit(['config', '--list', '--name-only'], { cwd: dir }),
    ]);
    if (/not a git repository/i.test(place.stderr)) return undefined;
    // Exit code 1 only says that HEAD names no commit yet.
    if (place.code > 1) throw failure(['rev-parse'], place);
    const remotes = settings.stdout.toString().match(/(?<=^remote\.)[^-].*(?=\.url$)/gm) ?? [];
    return new Repository(dir, place.stdout.toString().split('\n'), remotes);
  }

  /** The same repository for another folder, which may exist only in earlier commits. Git then runs in the root. */
  seenFrom(prefix: string): Repository {
    return new Repository(
      this.root,
      [this.root, prefix, String(this.#mayBeShallow), this.head ?? ''],
      this.remote === undefined ? [] : [this.remote],
    );
  }

  /** Runs git, and leaves it to the caller to judge the exit code. */
  attempt(args: readonly string[], options?: Partial<ProcessOptions>): Promise<GitResult> {
    return spawnGit(args, { cwd: this.dir, ...options });
  }

  /** Runs git, and returns its output without the last line break. A failure throws. */
  async run(args: readonly string[], options?: Partial<ProcessOptions>): Promise<string> {
    const result = await this.attempt(args, options);
    if (result.code !== 0) throw failure(args, result);
    return result.stdout.toString().replace(/\n$/, '');
  }

  /** Reads an object by its id, or by `revision:path` with a path from the root. Undefined if it is missing. */
  object(name: string): Promise<GitObject | undefined> {
    return this.#objects.read(name);
  }

  /** The commit that a revision names, if this clone has it. */
  async resolve(revision: string): Promise<string | undefined> {
    const { code, stdout } = await this.attempt(['rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`]);
    return code === 0 ? stdout.toString().trim() : undefined;
  }

  /** A fetch can complete a shallow clone, but flagplan never makes a complete one shallow. */
  async isShallow(): Promise<boolean> {
    this.#mayBeShallow &&= (await this.run(['rev-parse', '--is-shallow-repository'])) === 'true';
    return this.#mayBeShallow;
  }

  async fetch(refspecs: readonly string[], depth?: number): Promise<void> {
    if (this.remote === undefined) throw new FlagplanError('The repository has no remote to fetch from.');
    await this.run(['fetch', ...FETCH_QUIETLY, ...(depth ? [`--depth=${depth}`] : []), '--', this.remote, ...refspecs]);
  }

  /** Fetches a commit unless this clone has it. False if the remote cannot supply it either. */
  async fetchCommit(sha: string): Promise<boolean> {
    if (await this.object(`${sha}^{commit}`)) return true;
    if (this.remote === undefined || !/^[0-9a-f]{40,64}$/.test(sha)) return false;
    const depth = (await this.isShallow()) ? 1 : undefined;
    return this.fetch([sha], depth).then(
      () => true,
      () => false,
    );
  }
}
