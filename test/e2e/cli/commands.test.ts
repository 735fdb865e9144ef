// The built CLI: its exit codes, its two streams and its words.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startSandbox } from '../../../src/sandbox/index.ts';
import { files, flag, segment, TURN_OFF } from '../../support/documents.ts';
import { createProject } from '../../support/project.ts';

test('init asks the vendor for the environments, writes the workflows, and overwrites nothing', async () => {
  const project = await createProject({ seed: { environments: ['qa', '007'] } });
  rmSync(join(project.dir, 'flagplan.yaml'));
  const init = ['init', '--provider', 'launchdarkly', '--project', 'demo', '--dir', 'flags'];
  expect(await project.cli(init)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('`flagplan import --dir flags`'),
  });
  expect(project.read('flags/flagplan.yaml')).toContain('environments: [qa, "007"]');
  expect(await project.cli(init)).toMatchObject({ code: 1, stderr: expect.stringContaining('exists already') });
  const { stdout } = await project.cli([...init, '--workflows']);
  expect(stdout).toContain('Kept flags/flagplan.yaml');
  expect(stdout).toContain('Wrote .github/workflows/flagplan-apply.yml');
  expect(existsSync(join(project.dir, '.github/workflows/flagplan-apply.yml'))).toBe(true);
});

test("plan --out replaces no flag's file", async () => {
  const project = await createProject();
  project.write(files(flag('f')));
  expect(await project.cli(['plan', '--out', 'flags/f.yaml'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not a saved plan'),
  });
  expect(project.read('flags/f.yaml')).toContain('kind: Flag');
});

test('exit codes: 2 for differences on request, 3 for a block, and results alone on stdout', async () => {
  const project = await createProject();
  await project.merge(files(flag('f', { enabled: true }), segment('s')));
  project.commit(files(flag('g')));
  const json = await project.cli(['plan', '--exit-code', '--format', 'json']);
  expect([json.code, JSON.parse(json.stdout).totals.create]).toEqual([2, 1]);
  expect(json.stderr).toContain('Next: run `flagplan apply`');

  await project.editFlag('f', 'production', TURN_OFF);
  project.commit({ 'flags/g.yaml': null });
  const [drift, plan] = await Promise.all([project.cli(['drift']), project.cli(['plan', '--exit-code'])]);
  expect([drift.code, plan.code]).toEqual([2, 0]);

  project.commit({ 'segments/s.yaml': null });
  expect(await project.cli(['apply', '--yes'])).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('--allow delete'),
  });
  expect((await project.cli(['apply', '--yes', '--allow', 'delete'])).code).toBe(0);
});

test('without a terminal apply needs --yes, and a saved plan opens as PowerShell would write it', async () => {
  const project = await createProject();
  project.commit(files(flag('f')));
  const { result, requests } = await project.during(() => project.cli(['apply']));
  expect([result.code, result.stderr, requests]).toEqual([1, expect.stringContaining('--yes'), []]);

  expect((await project.cli(['plan', '--out', 'plan.json'])).code).toBe(0);
  writeFileSync(join(project.dir, 'plan.json'), `\uFEFF${project.read('plan.json')}`, 'utf16le');
  expect((await project.cli(['apply', '--yes', '--plan', 'plan.json'])).code).toBe(0);
  await project.expectInSync();
});

test('faults in the files come together, each with its place, before any fault of the connection', async () => {
  const project = await createProject();
  project.write({ 'a.yaml': 'kind: Flag\nkey: a\ndescripton: x\n', 'b.yaml': 'key: b\n' });
  const { code, stdout, stderr } = await project.cli(['apply', '--yes'], { LAUNCHDARKLY_ACCESS_TOKEN: '' });
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(
    /^a\.yaml:3:1: error: .*descripton.*\n {2}→ .*description[^]*^b\.yaml:1:1: error: .*kind[^]*2 errors/m,
  );
});

test('a missing, wrong or read-only token, an unknown project and an unreachable host each get one sentence', async () => {
  const project = await createProject();
  project.commit({
    ...files(flag('f')),
    'other/flagplan.yaml': project.read('flagplan.yaml').replace('demo', 'nope'),
    'flagplan.yaml': `${project.read('flagplan.yaml')}exclude: [other/**]\n`,
  });
  const closed = await startSandbox({ provider: 'launchdarkly' });
  await closed.close();

  const failures = await Promise.all([
    project.cli(['plan'], { LAUNCHDARKLY_ACCESS_TOKEN: '' }),
    project.cli(['plan'], { LAUNCHDARKLY_ACCESS_TOKEN: 'invalid-s3cret' }),
    project.cli(['plan', '--dir', 'other']),
    project.cli(['plan'], { FLAGPLAN_BASE_URL: closed.url, FLAGPLAN_TIMEOUT_MS: '500' }),
  ]);
  const causes = [/LAUNCHDARKLY_ACCESS_TOKEN/, /token/, /nope/, /127\.0\.0\.1/];
  failures.forEach(({ code, stderr }, index) => {
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: [^\n]+\n$/)]);
    expect(stderr).toMatch(causes[index]);
    expect(stderr).not.toContain('s3cret');
  });
  const readOnly = await project.cli(['apply', '--yes'], { LAUNCHDARKLY_ACCESS_TOKEN: 'readonly' });
  expect([readOnly.code, readOnly.stdout]).toEqual([1, expect.stringContaining('token')]);
});

test('colour can be forced, and NO_COLOR wins', async () => {
  const project = await createProject();
  project.write(files(flag('f')));
  const [forced, refused] = await Promise.all([
    project.cli(['plan'], { FORCE_COLOR: '1' }),
    project.cli(['plan'], { FORCE_COLOR: '1', NO_COLOR: '1' }),
  ]);
  expect([forced.stdout.includes('\x1b['), refused.stdout.includes('\x1b[')]).toEqual([true, false]);
});
