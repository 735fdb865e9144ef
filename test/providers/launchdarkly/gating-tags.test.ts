import { expect, test } from 'vitest';
import { createProject, statuses } from '../../support/project.ts';

const flag = (production) => ({ kind: 'Flag', key: 'it', environments: { production } });
const segment = (keys) => ({ kind: 'Segment', key: 'it', environments: { production: { included: [{ keys }] } } });
const helper = (fallthrough) => ({
  ...{ kind: 'AIConfig', key: 'it', mode: 'agent' },
  variations: [
    { key: 'main', instructions: 'Be brief' },
    { key: 'spare', instructions: 'Be kind' },
  ],
  environments: { production: { fallthrough } },
});
const [FLAG, SEGMENT, AI_CONFIG] = ['/flags/demo/it', '/segments/demo/production/it', '/projects/demo/ai-configs/it'];

/** Applies a document, and only then makes production ask for approval of whatever has the tag `gated`. */
async function gatedByTag(document) {
  const project = await createProject();
  await project.merge({ 'it.yaml': document });
  const paths = ['/approvalSettings', '/resourceApprovalSettings/segment', '/resourceApprovalSettings/aiconfig'];
  const patch = paths.map((path) => ({ op: 'add', path: `${path}/requiredApprovalTags`, value: ['gated'] }));
  await project.ui('PATCH', '/projects/demo/environments/production', patch);
  return project;
}

test.each([
  ['a turn-on', FLAG, flag({ enabled: false }), flag({ enabled: true })],
  ['a turn-off', FLAG, flag({ enabled: true }), flag({ enabled: false })],
  ['a new member of a segment', SEGMENT, segment(['ana']), segment(['ana', 'bo'])],
  ["an AI config's targeting", AI_CONFIG, helper('main'), helper('spare')],
])('the tag that calls for approval stays until %s in the same merge is approved', async (_, path, before, after) => {
  const project = await gatedByTag({ ...before, tags: ['gated', 'old'] });
  project.commit({ 'it.yaml': { ...after, tags: ['new'] } });
  await project.apply();
  expect((await project.during(() => project.apply())).writes).toEqual([]);
  const { items } = await project.ui('GET', '/approval-requests');
  expect(items).toMatchObject([{ status: 'pending' }]);
  expect((await project.ui('GET', path)).tags.toSorted()).toEqual(['gated', 'new']);

  await project.ui('POST', `/approval-requests/${items[0]._id}/reviews`, { kind: 'approve' }, 'ui-bo');
  await project.merge();
  expect((await project.ui('GET', path)).tags).toEqual(['new']);
  await project.expectInSync();
});

test('the tag is removed at once if nothing else changes', async () => {
  const project = await gatedByTag({ ...flag({ enabled: true }), tags: ['gated'] });
  project.commit({ 'it.yaml': { ...flag({ enabled: true }), tags: [] } });
  expect(statuses(await project.apply())).toEqual(['flag/it: applied']);
  expect((await project.flag('it')).tags).toEqual([]);
});
