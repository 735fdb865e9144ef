import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { growthBookProject, served, USERS } from './support.ts';

test('the example is applied with no remark, and serves what it says', async () => {
  const project = await growthBookProject();
  cpSync(new URL('../../../examples/growthbook', import.meta.url), project.dir, { recursive: true });
  const { plan } = await project.merge();
  expect([plan.objections, plan.notes.filter(({ level }) => level === 'warning')]).toEqual([[], []]);
  await project.expectInSync();

  const valueFor = await served(project, 'production');
  expect(Object.keys(valueFor({ id: 'u-1042' }, 'navigation'))).toEqual(['home', 'search', 'downloads', 'account']);
  const phones = USERS.filter(({ id }) => valueFor({ id, deviceType: 'mobile' }, 'offline-mode'));
  expect(phones.length / USERS.length).toBeCloseTo(0.2, 1);
});
