import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { exitCodeOf } from '../../src/plan/exit-code.ts';
import { plan, unlock } from '../../src/index.ts';
import { countryRule, files, flag } from '../support/documents.ts';
import { git, temporaryFolder } from '../support/git.ts';
import { createProject, Project, statuses } from '../support/project.ts';

/** Replaces one file of the ledger, as another program might. */
function rewrite(project, name, change) {
  const content = JSON.stringify(change(project.ledger(name)));
  writeFileSync(join(project.dir, '.git', 'scratch'), content);
  const blob = project.git('hash-object', '-w', '.git/scratch');
  project.git('read-tree', project.ledgerRef);
  project.git('update-index', '--cacheinfo', `100644,${blob},${name}`);
  project.git(
    'update-ref',
    project.ledgerRef,
    project.git('commit-tree', '-m', 'Edit', '-p', project.ledgerRef, project.git('write-tree')),
  );
  project.git('read-tree', 'HEAD');
}

test('it is written under its own identity, with no secret, and leaves the working tree and the index alone', async () => {
  const project = await createProject();
  project.commit(files(flag('f')));
  project.write({ 'staged.txt': 'x' });
  project.git('add', 'staged.txt');
  const index = readFileSync(join(project.dir, '.git/index'));
  await project.apply();
  expect(readFileSync(join(project.dir, '.git/index'))).toEqual(index);
  expect(project.git('status', '--porcelain')).toBe('A  staged.txt');
  expect(project.git('log', '--format=%an %cn', project.ledgerRef)).toBe('flagplan flagplan\nflagplan flagplan');
  expect(project.git('log', '-p', project.ledgerRef)).not.toContain(project.token);
});

test('a plan never writes it, and neither does an apply with nothing new', async () => {
  const project = await createProject();
  project.commit(files(flag('f')));
  await project.plan();
  expect(project.git('for-each-ref', 'refs/flagplan')).toBe('');
  await project.apply();
  const tip = project.git('rev-parse', project.ledgerRef);
  await project.apply();
  expect(project.git('rev-parse', project.ledgerRef)).toBe(tip);
});

test('it can live on a branch, and one that began without a remote carries over', async () => {
  const onBranch = await createProject({ remote: true, config: { ledger: { ref: 'refs/heads/flagplan-ledger' } } });
  await onBranch.merge(files(flag('f')));
  expect(git(onBranch.remote, 'for-each-ref', '--format=%(refname)')).toBe(
    'refs/heads/flagplan-ledger\nrefs/heads/main',
  );

  const local = await createProject();
  await local.merge(files(flag('f')));
  const remote = temporaryFolder();
  git(remote, 'init', '-q', '--bare');
  local.git('remote', 'add', 'origin', remote);
  const shared = new Project({ ...local, remote });
  expect(statuses(await shared.merge(files(flag('f', { enabled: true }))))).toEqual(['flag/f/production: applied']);
  expect(shared.ledger().resources['flag/f'].environments.production.enabled).toBe(true);
});

test('it never overwrites a branch that holds something else', async () => {
  const project = await createProject({ config: { ledger: { ref: 'refs/heads/main' } } });
  await expect(project.apply()).rejects.toThrow('refs/heads/main does not hold a readable ledger');
});

test('it refuses a second folder, and follows one that moved', async () => {
  const project = await createProject();
  await project.merge(files(flag('f')));
  const config = project.read('flagplan.yaml');
  const moved = new Project({ ...project, dir: join(project.dir, 'é dir') });
  project.commit({ 'é dir/flagplan.yaml': config, 'é dir/g.yaml': flag('g') });
  await expect(moved.plan()).rejects.toThrow('belongs to the folder ./');
  project.commit({ 'flagplan.yaml': null });
  await expect(moved.plan()).rejects.toThrow('belongs to the folder ./');
  project.commit({ 'flags/f.yaml': null, 'é dir/g.yaml': null, 'é dir/f.yaml': flag('f', { enabled: true }) });
  expect(statuses(await moved.apply())).toEqual(['flag/f/production: applied']);
  expect(project.ledger().folder).toBe('é dir/');
});

test('one that was kept for another provider is refused by that name', async () => {
  const project = await createProject();
  await project.merge();
  rewrite(project, 'ledger.json', (ledger) => ({ ...ledger, provider: 'growthbook' }));
  await expect(project.plan()).rejects.toThrow(
    'was kept for the provider growthbook, and flagplan.yaml now names launchdarkly',
  );
});

test('one from a newer release is refused', async () => {
  const project = await createProject();
  await project.merge();
  rewrite(project, 'ledger.json', (ledger) => ({ ...ledger, version: 99 }));
  await expect(project.plan()).rejects.toThrow('has format 99, from a newer flagplan');
});

test('outside git a plan works, and an apply says why it cannot', async () => {
  const project = await createProject();
  const loose = new Project({ ...project, dir: temporaryFolder() });
  loose.write({ 'flagplan.yaml': project.read('flagplan.yaml'), ...files(flag('f')) });
  expect((await plan(loose.options)).totals.create).toBe(1);
  await expect(loose.apply()).rejects.toThrow(/ledger in git.*git init/);
  await expect(loose.plan({ since: 'HEAD' })).rejects.toThrow('this folder is not in a git repository');
  loose.git('init', '-q');
  await expect(loose.plan({ since: 'HEAD' })).rejects.toThrow('with a commit, and there is none yet');
});

test("credentials in the remote's URL stay out of the error", async () => {
  const project = await createProject();
  project.git('remote', 'add', 'origin', `${project.sandbox.url.replace('//', '//bot:s3cret@')}/repo.git`);
  const error = await project.plan().catch((thrown) => thrown);
  expect(error.message).toContain('could not be fetched');
  expect(error.message).not.toContain('s3cret');
});

test('a refused push stops an apply before its first write', async () => {
  const project = await createProject({ remote: true });
  project.commit(files(flag('f')));
  mkdirSync(join(project.remote, 'hooks'), { recursive: true });
  writeFileSync(join(project.remote, 'hooks/pre-receive'), '#!/bin/sh\nexit 1\n');
  chmodSync(join(project.remote, 'hooks/pre-receive'), 0o755);
  const message = /ledger could not be written.*set "ledger.ref" to a branch/;
  const { writes } = await project.during(() => expect(project.apply()).rejects.toThrow(message));
  expect(writes).toEqual([]);
});

describe('the claim', () => {
  test('lets one of two racing applies write, and the other plan again', async () => {
    const project = await createProject({ remote: true, latencyMs: 20 });
    project.commit(files(flag('f', { rules: [countryRule(['SE'])] })));
    const { result, writes } = await project.during(() =>
      Promise.all([project.clone().apply(), project.clone('--depth=1').apply()]),
    );
    expect(result.map(({ outcomes }) => outcomes.length).sort()).toEqual([0, 2]);
    expect(writes).toHaveLength(2);
  });

  // Hosted runners share their host name, and this process id is above any that Linux gives out.
  test.each([
    ['another host', { host: 'elsewhere', pid: 1 }],
    ['another machine with this host name', { host: hostname(), pid: 2 ** 22 + 1, machine: 'another' }],
    ['an older flagplan with this host name', { host: hostname(), pid: 2 ** 22 + 1 }],
  ])('of %s is waited for until it is unlocked', async (_, holder) => {
    const project = await createProject();
    await project.merge();
    rewrite(project, 'run.json', (run) => ({
      ...run,
      claim: { run: 'x', ...holder, expiresAt: Date.now() + 600_000 },
    }));
    project.commit(files(flag('f')));
    let unlocked;
    const onProgress = (event) => event.type === 'claimed' && (unlocked = unlock(project.options));
    expect(statuses(await project.apply({ onProgress }))).toEqual(['flag/f: applied']);
    expect(await unlocked).toEqual({ released: { host: holder.host, pid: holder.pid } });
  });

  test('that has expired is no obstacle', async () => {
    const project = await createProject();
    await project.merge();
    rewrite(project, 'run.json', (run) => ({
      ...run,
      claim: { run: 'x', host: 'elsewhere', pid: 1, expiresAt: Date.now() - 1 },
    }));
    expect(statuses(await project.merge(files(flag('f'))))).toEqual(['flag/f: applied']);
  });

  test('once lost stops the writes, and the next apply finishes', async () => {
    const project = await createProject({ remote: true });
    project.commit(files(flag('a'), flag('b')));
    const elsewhere = project.clone();
    project.sandbox.intercept(async ({ method }) => void (method === 'POST' && (await unlock(elsewhere.options))));
    const result = await project.apply();
    expect([statuses(result), exitCodeOf(result)]).toEqual([['flag/a: applied', 'flag/b: skipped'], 1]);
    project.sandbox.intercept(undefined);
    expect(statuses(await project.apply())).toEqual(['flag/b: applied']);
    expect(Object.keys(project.ledger().resources)).toEqual(['flag/a', 'flag/b']);
  });

  test('is released by a cancelled apply, which records what it wrote', async () => {
    const project = await createProject();
    project.commit(files(flag('a'), flag('b')));
    const controller = new AbortController();
    const onProgress = (event) => event.type === 'outcome' && controller.abort();
    expect(statuses(await project.apply({ signal: controller.signal, onProgress }))).toEqual([
      'flag/a: applied',
      'flag/b: skipped',
    ]);
    expect([project.ledger('run.json').claim, Object.keys(project.ledger().resources)]).toEqual([
      undefined,
      ['flag/a'],
    ]);
  });
});

test('one that began without a remote is pushed by the next apply, although nothing is new', async () => {
  const project = await createProject({ remote: true });
  project.commit(files(flag('f')));
  project.git('remote', 'remove', 'origin');
  await project.apply();
  project.git('remote', 'add', 'origin', project.remote);
  await project.apply();
  expect(Object.keys(project.ledger().resources)).toEqual(['flag/f']);
});
