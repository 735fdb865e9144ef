// Runs flagplan as a workflow would: in a checkout of main, against the sandbox.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openFolder } from '../../../src/engine/folder.ts';
import { driftRecordText } from '../../../src/engine/history/drift-record.ts';
import { Repository } from '../../../src/git/repository.ts';
import { apply, plan, pull } from '../../../src/index.ts';
import { FOLDER, ROLE, type State } from '../project.ts';
import type { Sandbox } from '../vendors/sandbox.ts';
import type { Branches } from './branches.ts';
import { DRIFT_RECORD, withFile } from './documents.ts';
import type { Remote } from './remote.ts';

export class Pipeline {
  readonly #sandbox: Sandbox;
  readonly #remote: Remote;
  readonly #branches: Branches;

  constructor(sandbox: Sandbox, remote: Remote, branches: Branches) {
    this.#sandbox = sandbox;
    this.#remote = remote;
    this.#branches = branches;
  }

  plan() {
    return plan(this.#options());
  }

  /** `lift` lists the units whose conflicts and takeovers are settled for the files. */
  apply(lift: string[]) {
    const guards = lift.length > 0 ? (['conflict', 'takeover', 'overdue'] as const) : [];
    // An environment's address stands for that unit alone, as it does for a label.
    const covering = (address: string) => ({
      resources: [address],
      units: address.split('/')[2] ? [address] : undefined,
    });
    const allow = guards.flatMap((guard) => lift.map((address) => ({ guard, ...covering(address) })));
    return apply({ ...this.#options(), allow });
  }

  /**
   * From its nth write on, the run reaches neither the vendor nor the remote, which leaves what a killed process leaves:
   * a claim, and no record of what landed. Returns the result if the run had fewer writes, and so lived.
   */
  async applyAndDie(nth: number, lands: boolean) {
    const stop = new AbortController();
    let writes = 0;
    this.#sandbox.intercept(({ method }) => {
      if (stop.signal.aborted) return { kind: 'error', status: 401 };
      if (method === 'GET' || ++writes < nth) return undefined;
      this.#remote.disconnect();
      stop.abort();
      return { kind: 'error', status: 401, stored: lands };
    });
    try {
      const result = await apply({ ...this.#options(), signal: stop.signal });
      return stop.signal.aborted ? { plan: result.plan } : result;
    } finally {
      this.#sandbox.intercept(undefined);
      this.#remote.connect();
    }
  }

  /** Returns the files as `flagplan pull` leaves them. */
  async pull(options: { only?: string[]; theirs?: boolean } = {}): Promise<State> {
    return (await this.#pull(options)).files;
  }

  /** Returns the files of a drift pull request, with the record that the Action adds. */
  async pullDrift(): Promise<State> {
    const { dir, edited, files } = await this.#pull({});
    if (edited.length === 0) return files;
    const { tip } = this.#branches;
    const tree = this.#branches.store([tip], { after: files, message: 'Pulled' }).id;
    const [repository, { config }] = await Promise.all([Repository.open(dir), openFolder(dir)]);
    await repository!.fetchCommit(tree);
    return {
      ...files,
      [DRIFT_RECORD]: await driftRecordText(repository!, config, { base: tip.id, tree, files: edited }),
    };
  }

  async #pull(options) {
    const { dir, ...rest } = this.#options();
    const { edited, deleted } = await pull({ dir, ...rest, ...options });
    const texts = edited.map((path) => readFileSync(join(dir, path), 'utf8'));
    const files = texts.reduce((state, text) => withFile(state, text), this.#branches.tip.after);
    // The member is the one resource that people delete in the UI.
    return {
      dir,
      edited: [...edited, ...deleted],
      files: deleted.length > 0 ? { ...files, [ROLE]: undefined } : files,
    };
  }

  #options() {
    const dir = join(this.#remote.checkOut(this.#branches.tip.id), FOLDER);
    return { dir, token: 'pipeline-token', baseUrl: this.#sandbox.url, env: {} };
  }
}
