import { expect, test } from 'vitest';
import { importResources } from '../../src/commands/import.ts';
import { aiProject, routes } from '../providers/launchdarkly/ai/support.ts';
import { finishedExchanges } from '../sandbox/launchdarkly/support.ts';
import { documentedKinds, operationOf, specProblems } from './support/launchdarkly-spec.ts';
import { readReferenceJson } from './support/reference-files.ts';

// The tests of AI configs run again here, and supply the traffic that is then held against the spec.
await import('../providers/launchdarkly/ai/configs.test.ts');
await import('../providers/launchdarkly/ai/tools.test.ts');

const sentByUs = () => finishedExchanges.filter(({ headers, fault }) => headers['user-agent'] === 'flagplan' && !fault);

test('published targeting imports, plans clean, and keeps a rule that does not say what it serves', async () => {
  const seed = readReferenceJson('real/instruqt-ai-targeting.json');
  const project = await aiProject({ seed, config: { environments: seed.environments } });
  const { imported, skipped } = await importResources(project.options);
  const file = 'ai-configs/otto-assistant.yaml';
  expect([imported, skipped]).toEqual([[{ address: 'ai-config/otto-assistant', file, remarks: [] }], []]);
  await project.expectInSync();
  expect((await project.during(() => project.merge())).writes).toEqual([]);

  const edited = project.read(file).replace('fallthrough: otto-born', 'fallthrough: otto-premium');
  const { writes } = await project.during(() => project.merge({ [file]: edited }));
  expect(routes(writes)).toEqual(['PATCH ai-configs/otto-assistant/targeting']);
  const { rules, fallthrough } = (await project.flag('otto-assistant')).environments.test;
  expect([rules.length, fallthrough]).toEqual([1, { variation: 2 }]);
});

test('our requests and the replies to them keep to the spec', () => {
  expect(sentByUs().length).toBeGreaterThan(500);
  expect(specProblems(sentByUs())).toEqual([]);
});

test('each targeting instruction that we send is one that the route documents', () => {
  const operation = operationOf({ method: 'PATCH', path: '/api/v2/projects/p/ai-configs/k/targeting' })!;
  const sent = sentByUs()
    .filter((exchange) => operationOf(exchange)?.name === operation.name)
    .flatMap(({ body }: any) => body.instructions.map(({ kind }) => kind));
  expect(sent).toEqual(expect.arrayContaining(['addRule', 'addTargets', 'updateFallthroughVariationOrRollout']));
  expect(sent.filter((kind) => !documentedKinds(operation).has(kind))).toEqual([]);
});
