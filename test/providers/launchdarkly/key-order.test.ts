import { expect, test } from 'vitest';
import { importResources } from '../../../src/index.ts';
import { createProject } from '../../support/project.ts';

const files = (value) => ({
  'flags/menu.yaml': { kind: 'Flag', key: 'menu', variations: [{ name: 'tabs', value }, { value: {} }] },
  'ai-tools/find.yaml': { kind: 'AITool', key: 'find', schema: { type: 'object', default: value } },
  'ai-configs/bot.yaml': {
    kind: 'AIConfig',
    key: 'bot',
    name: 'Bot',
    variations: [
      {
        key: 'a',
        name: 'A',
        modelConfig: 'OpenAI.gpt-4o-mini',
        parameters: { format: value },
        messages: [{ role: 'system', content: 'Hi' }],
      },
    ],
  },
});

async function stored(project) {
  const { variations } = await project.ui('GET', '/projects/demo/ai-configs/bot');
  const values = [
    (await project.flag('menu')).variations[0].value,
    (await project.ui('GET', '/projects/demo/ai-tools/find')).schema.default,
    variations[0].model.parameters.format,
  ];
  return [...new Set(values.map((value) => JSON.stringify(value)))];
}

test("a value's keys are written and imported in their order, which is no difference by itself", async () => {
  const project = await createProject();
  await project.merge(files({ home: 1, cart: 2 }));
  expect(await stored(project)).toEqual(['{"home":1,"cart":2}']);
  await project.merge(files({ home: 1, cart: 3 }));
  expect(await stored(project)).toEqual(['{"home":1,"cart":3}']);

  await project.merge(files({ cart: 3, home: 1 }));
  await project.expectInSync();

  const paths = Object.keys(files({}));
  project.write(Object.fromEntries(paths.map((path) => [path, null])));
  await importResources(project.options);
  for (const path of paths) expect(project.read(path)).toMatch(/home: 1[^]*cart: 3/);
});
