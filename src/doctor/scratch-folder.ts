// A repository of its own in a temporary folder, in which `doctor --write` merges documents as a team would.
import { randomBytes } from 'node:crypto';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { applyWithTurnOffsFirst } from '../apply/turn-offs.ts';
import { buildPlan } from '../engine/build-plan.ts';
import { type EndpointOptions, withEndpoint, withProvider } from '../engine/connect.ts';
import { openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { CONFIG_FILE } from '../files/index.ts';
import { failure, spawnGit } from '../git/process.ts';
import { scratchFolder } from '../git/worktree.ts';
import { type Address, addressOf, parseAddress, resourceOf } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import type { JsonObject } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Live, LoggedEdit } from '../model/resource.ts';
import { joined, say } from '../model/sentence.ts';
import { scopeOf } from '../plan/scope.ts';
import type { ApplyResult, Plan } from '../plan/types.ts';
import { Refusal } from '../providers/errors.ts';
import { CannotTry, type Scratch, SCRATCH_PREFIX } from '../providers/inspector.ts';
import type { Provider } from '../providers/provider.ts';

const DEFAULT_PATIENCE_MS = 30_000;
/** The user's hooks, signing and identity are not meant for these commits. */
const GIT_SETTINGS = [
  'core.hooksPath=none',
  'commit.gpgSign=false',
  'user.name=flagplan doctor',
  'user.email=flagplan@localhost',
];
/** The guards on removals protect what people use, and nobody uses a scratch resource. */
const LIFTED = ['delete', 'in-use', 'mass-removal'] as const;

export interface ScratchOptions extends CommonOptions {
  /** How long a check waits for the vendor to show a write, in milliseconds. */
  readonly patience?: number;
  /** Set if segments need an approval even to be removed, so that none may be made. */
  readonly withoutSegments?: boolean;
}

export class ScratchFolder implements Scratch {
  readonly environment: string;
  readonly patience: number;
  readonly #dir: string;
  readonly #options: EndpointOptions & ScratchOptions;
  readonly #run = randomBytes(4).toString('hex');

  private constructor(dir: string, environment: string, options: ScratchOptions) {
    this.environment = environment;
    this.patience = options.patience ?? DEFAULT_PATIENCE_MS;
    this.#dir = dir;
    this.#options = { ...options, dir, onlyScratch: true };
  }

  /** Runs `work` on a new folder for the same project, and removes the folder afterwards. */
  static async use<T>(
    { provider, project, approvals: { bypass } }: Config,
    environment: string,
    options: ScratchOptions,
    work: (scratch: ScratchFolder) => Promise<T>,
  ): Promise<T> {
    if (process.env.GIT_DIR)
      throw new FlagplanError('GIT_DIR is set, which would put scratch commits in that repository. Unset it.');
    const scratch = new ScratchFolder(await scratchFolder(), environment, options);
    try {
      const config = { version: 1, provider, project, environments: [environment], approvals: { bypass } };
      await writeFile(join(scratch.#dir, CONFIG_FILE), JSON.stringify(config));
      await scratch.#git('init', '--quiet', '--template=');
      return await work(scratch);
    } finally {
      await rm(scratch.#dir, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  keyFor(name: string): string {
    return `${SCRATCH_PREFIX}${this.#run}-${name}`;
  }

  /** Why these documents cannot be tried. Undefined if they can. */
  obstacleTo(documents: readonly JsonObject[]): CannotTry | undefined {
    const isBarred = this.#options.withoutSegments && documents.some(({ kind }) => kind === 'Segment');
    return isBarred ? new CannotTry(say`Changes to segments need an approval, and so would removing one.`) : undefined;
  }

  /** Commits each document in a file of its own, and removes the files of the resources in `removed`. */
  async commit(documents: readonly JsonObject[], removed: readonly Address[] = []): Promise<void> {
    const obstacle = this.obstacleTo(documents);
    if (obstacle) throw obstacle;
    const fileOf = (address: Address): string => join(this.#dir, `${address.replace('/', '.')}.yaml`);
    for (const document of documents) await writeFile(fileOf(addressOfDocument(document)), JSON.stringify(document));
    for (const address of removed) await rm(fileOf(address));
    await this.#git('add', '--all', '--force');
    await this.#git('commit', '--quiet', '--allow-empty', '--message', 'flagplan doctor');
  }

  async apply(only: readonly Address[]): Promise<ApplyResult> {
    const result = await applyWithTurnOffsFirst(await openFolder(this.#dir), scopeOf({ only }), {
      ...this.#options,
      allow: LIFTED,
    });
    this.#options.signal?.throwIfAborted();
    return result;
  }

  async plan(only: readonly Address[]): Promise<Plan> {
    const folder = await openFolder(this.#dir);
    return withEndpoint(folder.config, this.#options, 'read', async (endpoint) =>
      (await buildPlan(folder, scopeOf({ only }), endpoint)).review(LIFTED),
    );
  }

  async merge(...documents: JsonObject[]): Promise<void> {
    await this.commit(documents);
    const addresses = documents.map(addressOfDocument);
    const trouble = troubleIn(await this.apply(addresses), addresses);
    if (trouble) throw trouble;
  }

  /** Undefined if the vendor lacks it. */
  live(address: Address): Promise<Live | undefined> {
    const { kind, key } = parseAddress(address);
    return this.#read(async (provider) => (await provider.adapter(kind).get([key], [this.environment]))[0]);
  }

  async history(address: Address, since: number): Promise<LoggedEdit[]> {
    const edits = await this.#read((provider) => provider.history(address, since, { exact: true }));
    if (!edits) throw new CannotTry(say`The vendor's history cannot be read.`);
    return edits;
  }

  async waitFor(isTrue: () => Promise<boolean>, patience = this.patience): Promise<number | undefined> {
    const start = Date.now();
    if (await isTrue()) return 0;
    while (Date.now() - start < patience) {
      await sleep(this.patience / 15, undefined, { signal: this.#options.signal });
      if (await isTrue()) return Date.now() - start;
    }
    return undefined;
  }

  /** Runs `work` on a new connection, which remembers nothing of an earlier read. */
  async #read<T>(work: (provider: Provider) => Promise<T>): Promise<T> {
    return withProvider((await openFolder(this.#dir)).config, this.#options, [], work);
  }

  async #git(...args: string[]): Promise<void> {
    const result = await spawnGit([...GIT_SETTINGS.flatMap((setting) => ['-c', setting]), ...args], { cwd: this.#dir });
    if (result.code !== 0) throw failure(args, result);
  }
}

export function addressOfDocument({ kind, key }: JsonObject): Address {
  return addressOf({ kind: (kind as string).toLowerCase(), key: key as string });
}

/** Why an apply did not write what these resources asked for. Undefined if it did. */
export function troubleIn({ plan, outcomes }: ApplyResult, addresses: readonly Address[]): Refusal | undefined {
  const own = outcomes.filter(({ address }) => addresses.includes(resourceOf(address)));
  if (own.length === 0) return new Refusal(say`The apply found nothing to write.`);
  // A step is skipped because of another, which has the reason.
  const unapplied = own.filter(({ status }) => status !== 'applied');
  const first = unapplied.find(({ status }) => status !== 'skipped') ?? unapplied[0];
  if (!first) return undefined;
  const { approval, blocks = [] } = plan.steps.find(({ id }) => id === first.step) ?? {};
  if (approval || first.status === 'pending-approval') return new CannotTry(say`The change needs an approval.`);
  const reason =
    blocks.length > 0
      ? joined(
          blocks.map((block) => block.reason),
          ' ',
        )
      : first.detail;
  return new Refusal(reason ?? say`The step ended as ${first.status}.`);
}
