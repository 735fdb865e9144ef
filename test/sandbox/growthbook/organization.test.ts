import { expect, test } from 'vitest';
import { flag, force, growthBook } from './api.ts';

const list = { id: 'grp_1', name: 'beta', type: 'list', attributeKey: 'id', values: ['ana'] };
const overOneMegabyte = Array.from({ length: 1100 }, (_, index) => String(index).padStart(1000, '0'));

test('what the real server refuses of environments, attributes, projects and groups is refused', async () => {
  const { admin } = await growthBook({ seed: { savedGroups: [list] } });
  const refusals: [string, string, object, string][] = [
    ['POST', '/v1/environments', { id: '' }, 'Environment ID cannot empty!'],
    ['POST', '/v1/attributes', { property: '', datatype: 'string' }, 'Attribute property cannot empty!'],
    ['POST', '/v1/projects', { name: 'Other', publicId: 'Not Valid' }, 'only lowercase letters'],
    ['POST', '/v1/projects', { name: 'Other', publicId: 'demo' }, 'already exists'],
    ['PUT', '/v1/projects/prj_demo', { publicId: '' }, 'only lowercase letters'],
    ['PUT', '/v1/saved-groups-revisions/grp_1/new/metadata', { description: 'x'.repeat(101) }, 'at most 100'],
    ['POST', '/v1/saved-groups/grp_1', { values: overOneMegabyte }, 'maximum size'],
    ['PUT', '/v1/saved-groups-revisions/grp_1/new/values', { values: overOneMegabyte }, 'maximum size'],
  ];
  for (const [method, path, body, message] of refusals) {
    expect(await admin(method, path, body)).toMatchObject({
      status: 400,
      body: { message: expect.stringContaining(message) },
    });
  }
});

test('an archived attribute leaves the list, and can still have a list group', async () => {
  const { admin } = await growthBook({ seed: { attributes: [{ property: 'seats', datatype: 'number' }] } });
  await admin('PUT', '/v1/attributes/seats', { archived: true });
  expect((await admin('GET', '/v1/attributes')).body.attributes.map(({ property }) => property)).not.toContain('seats');
  const group = { name: 'big', attributeKey: 'seats', values: ['5'] };
  expect((await admin('POST', '/v1/saved-groups', group)).status).toBe(200);
});

test('where attributes must be registered, a direct write is checked whole and a draft edit in what it changes', async () => {
  const condition = '{"$or":[{"plan.tier":"pro"},{"id":"ana"}]}';
  const rules = [force('old', { condition })];
  const { admin } = await growthBook({ requireRegisteredAttributes: true, seed: { features: [flag('a', { rules })] } });
  const message = async (method, path, body) => (await admin(method, path, body)).body.message;
  const unknown = 'Unknown attribute key(s) on rule: "plan.tier".';
  expect(await message('POST', '/v2/features/a', { rules })).toBe(unknown);
  expect(await message('PUT', '/v2/features/a/revisions/new/rules/old', { rule: { condition } })).toBe(unknown);
  expect(await message('PUT', '/v2/features/a/revisions/new/rules/old', { rule: { value: 'false' } })).toBeUndefined();
  expect(await message('POST', '/v1/saved-groups', { name: 'g', condition })).toContain('on saved group');
  await admin('POST', '/v1/attributes', { property: 'plan', datatype: 'string' });
  expect(await message('POST', '/v2/features/a', { rules })).toBeUndefined();
});
