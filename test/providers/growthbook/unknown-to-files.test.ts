// The files hold neither the ids of saved groups nor the types of attributes. A plan knows both.
import { describe, expect, test } from 'vitest';
import { importResources, test as runTests } from '../../../src/index.ts';
import { both, flag, growthBookProject, reasons, seeded, sentTo } from './support.ts';

const suite = (...cases) => ({
  'tests/checkout.yaml': {
    ...{ kind: 'Test', flag: 'checkout', environment: 'production' },
    cases: cases.map(([context, expect], index) => ({
      name: `case ${index}`,
      context: { key: 'u1', ...context },
      expect,
    })),
  },
});
const outcomes = async (project) => (await runTests(project.options)).cases.map(({ status }) => status);
const impactOf = ({ impact }) => impact.flatMap(({ lines }) => lines.map(({ text }) => text)).join('\n');

describe('a group that a raw condition names by id', () => {
  const list = { type: 'list', attributeKey: 'country', values: ['DK'] };
  const condition = { type: 'condition', condition: '{"country":"DK"}' };

  test.for([
    ['$savedGroups', condition, { $savedGroups: ['grp_1'] }, false],
    ['$inGroup', list, { country: { $inGroup: 'grp_1' } }, false],
    ['$notInGroup', list, { country: { $notInGroup: 'grp_1' } }, true],
  ] as const)('under %s is undecided on the files, and reached by a plan', async ([, group, named, inSweden]) => {
    const rule = { type: 'force', value: 'true', condition: JSON.stringify({ $or: [named, { age: { $gt: 20 } }] }) };
    const seed = {
      attributes: [{ property: 'country', datatype: 'string' }],
      savedGroups: [{ id: 'grp_1', name: 'nordic', ...group }],
      features: [seeded([rule])],
    };
    const project = await growthBookProject({ seed });
    await importResources(project.options);
    expect(project.read('flags/checkout.yaml')).toContain('grp_1');
    await project.merge(suite([{ country: 'SE' }, inSweden], [{ country: 'SE', age: 30 }, true]));
    expect(await outcomes(project)).toEqual(['undecided', 'passed']);

    project.commit({ 'segments/nordic.yaml': project.read('segments/nordic.yaml').replaceAll('DK', 'SE') });
    const plan = await project.plan();
    expect(reasons(plan)).toContain(`case 0: expected ${inSweden}, served ${!inSweden}`);
    expect(impactOf(plan)).toMatch(new RegExp(`flag checkout, .*SE.* from ${inSweden} to ${!inSweden}`));
  });
});

describe("a value in another type than its attribute's", () => {
  test.for([
    ['string', 1234, '1234', '99'],
    ['number', '18', 18, 99],
    ['boolean', 'true', true, false],
  ] as const)(
    'is undecided on the files, and a %s in the plan of a new flag',
    async ([datatype, written, sent, other]) => {
      const project = await growthBookProject({ seed: { attributes: [{ property: 'tier', datatype }] } });
      const rules = [{ when: [{ attribute: 'tier', in: [written] }], serve: true }];
      const files = flag(both({ enabled: true, prerequisites: [], targets: [], rules, fallthrough: false }));
      project.commit({ ...files, ...suite([{ tier: sent }, false], [{ tier: other }, false]) });
      expect(await outcomes(project)).toEqual(['undecided', 'passed']);
      expect(reasons(await project.plan())).toContain('case 0: expected false, served true');

      await project.merge(suite([{ tier: sent }, true]));
      expect((await sentTo(project, 'production'))({ tier: sent })).toBe(true);
    },
  );
});
