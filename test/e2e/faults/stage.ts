// The moment before the apply, built once and copied for each case.
import { cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSandbox } from '../../../src/sandbox/index.ts';
import { git } from '../../support/git.ts';
import { Project } from '../../support/project.ts';
import { filesBefore, filesChanged } from './change.ts';
import { liveState, readLive } from './live.ts';
import { makeEdits, uiEdits } from './ui-edits.ts';

export const ALLOW = ['delete', 'sensitive'];

export class Stage {
  readonly provider;
  readonly #root = realpathSync(mkdtempSync(join(tmpdir(), 'flagplan-faults-')));
  #seed;
  /** The requests of an apply that nothing disturbs. */
  requests;
  /** The live state that it leaves. */
  applied;
  /** By group of UI edits, the live state with those edits made instead of that apply, and after it. */
  edited = {};

  constructor(provider) {
    this.provider = provider;
  }

  async build() {
    const { provider } = this;
    const dir = join(this.#root, 'start');
    git(this.#root, 'init', '-q', '--template=', dir);
    await this.#serving({ dir }, async (project) => {
      const config = { version: 1, provider, project: 'demo', environments: ['staging', 'production'] };
      await project.merge({ 'flagplan.yaml': config, ...filesBefore(provider) });
      this.#seed = (await readLive(project)).seed;
      project.commit(filesChanged(provider));
    });
    git(dir, 'gc', '-q');

    for (const [group, edits] of Object.entries(uiEdits(provider))) {
      const edited = (project) => makeEdits(project, edits).then(() => liveState(project));
      const instead = await this.play(edited);
      const after = await this.play(async (project) => {
        this.requests = (await project.during(() => project.apply({ allow: ALLOW }))).requests;
        this.applied = await liveState(project);
        return edited(project);
      });
      this.edited[group] = { instead, after };
    }
  }

  /** Runs `work` on a copy of its own: the change is committed, and the vendor does not have it yet. */
  async play(work, { withRemote = false } = {}) {
    const copy = mkdtempSync(join(this.#root, 'case-'));
    const [dir, remote] = [join(copy, 'work'), withRemote ? join(copy, 'remote') : undefined];
    cpSync(join(this.#root, 'start'), dir, { recursive: true });
    if (remote) {
      git(copy, 'clone', '-q', '--mirror', '--template=', dir, remote);
      git(dir, 'remote', 'add', 'origin', remote);
    }
    return this.#serving({ dir, remote }, work).finally(() => remove(copy));
  }

  close() {
    remove(this.#root);
  }

  async #serving({ dir, remote }: any, work) {
    const { provider } = this;
    const sandbox = await startSandbox({ provider, seed: structuredClone(this.#seed), log: 'no-reply-bodies' });
    return work(new Project({ dir, remote, sandbox, provider, key: 'demo' })).finally(() => sandbox.close());
  }
}

function remove(folder) {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
