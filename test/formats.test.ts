// What users stored with a release must open, whole, in every later one. Never edit the samples.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { flag, TURN_OFF } from './support/documents.ts';
import { createProject, sentences, statuses } from './support/project.ts';

const SAMPLES = 'test/fixtures/formats';

function installLedger(project, folder) {
  const listing = readdirSync(folder)
    .map((name) => `100644 blob ${project.git('hash-object', '-w', join(process.cwd(), folder, name))}\t${name}\n`)
    .join('');
  const tree = execFileSync('git', ['mktree'], { cwd: project.dir, input: listing, encoding: 'utf8' }).trim();
  project.git('update-ref', project.ledgerRef, project.git('commit-tree', '-m', 'Sample', tree));
}

// Each sample is of a folder that was applied, then edited and planned, and whose next apply died before it wrote.
test.each(readdirSync(SAMPLES))('the files, the ledger and the saved plan of format %s', async (version) => {
  const sample = (path) => join(SAMPLES, version, path);
  const stored = (path) => JSON.parse(readFileSync(sample(path), 'utf8'));
  const project = await createProject();
  cpSync(sample('files'), project.dir, { recursive: true });
  await project.merge();

  installLedger(project, sample('ledger'));
  cpSync(sample('edit'), project.dir, { recursive: true });
  project.commit();
  await project.editFlag('recommendations', 'production', TURN_OFF);

  const plan = await project.plan();
  expect(sentences(plan.steps)).toEqual(sentences(stored('plan.json').steps));
  expect(plan.drift.map(({ address }) => address)).toEqual(['flag/recommendations/production']);
  expect(plan.totals.unchanged).toBe(Object.keys(stored('ledger/ledger.json').resources).length - 2);

  const result = await project.apply({ savedPlan: stored('plan.json') });
  expect(statuses(result)).toEqual(['flag/checkout-redesign/production: applied']);
  expect(project.ledger('run.json').unfinished).toEqual([]);
});

// The first release left this ledger, and filed this request, for a turn-on that needs approval.
test('a ledger with a pending request, whose request is neither filed twice nor lost', async () => {
  const sample = 'test/fixtures/pending-request';
  const search = (enabled) => ({ 'search.yaml': flag('search', { enabled }) });
  const project = await createProject({ approvals: ['production'] });
  await project.merge(search(false));
  project.commit(search(true));
  installLedger(project, `${sample}/ledger`);
  const { path, body } = JSON.parse(readFileSync(`${sample}/request.json`, 'utf8'));
  const { _id } = await project.ui('POST', path.replace('/api/v2', ''), body, project.token);

  const { result, writes } = await project.during(() => project.apply());
  expect([result.outcomes, writes]).toMatchObject([[{ status: 'pending-approval', requestId: _id }], []]);

  await project.ui('POST', `/approval-requests/${_id}/reviews`, { kind: 'approve' }, 'ui-bo');
  await project.merge();
  expect((await project.flag('search')).environments.production.on).toBe(true);
  expect(project.ledger('run.json').unfinished).toEqual([]);
});
