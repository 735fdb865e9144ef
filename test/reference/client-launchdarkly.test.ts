import { expect, test } from 'vitest';
import { connected } from '../providers/launchdarkly/support.ts';
import { finishedExchanges } from '../sandbox/launchdarkly/support.ts';
import { documentedKinds, operationOf, requestProblems, withoutKnownDifferences } from './support/launchdarkly-spec.ts';
import { readReferenceJson } from './support/reference-files.ts';

// The provider's own tests run again here, and supply the traffic that is then held against the spec.
await import('../providers/launchdarkly/account.test.ts');
await import('../providers/launchdarkly/flags.test.ts');
await import('../providers/launchdarkly/pending.test.ts');
await import('../providers/launchdarkly/property.test.ts');
await import('../providers/launchdarkly/segments.test.ts');

const sentByUs = () => finishedExchanges.filter(({ headers }) => headers['user-agent'] === 'flagplan');

test.each(['flagsmith', 'nodeutils'])('writing %s back as it was read sends nothing', async (name) => {
  const seed = readReferenceJson(`real/${name}.json`);
  const { provider } = await connected({ seed }, { project: seed.project, environments: seed.environments });
  const counts = [];
  for (const kind of ['flag', 'segment']) {
    const adapter = provider.adapter(kind);
    const resources = await adapter.list(seed.environments);
    counts.push(resources.length);
    for (const live of resources) {
      for (const scope of [
        ...(kind === 'flag' ? [''] : []),
        ...Object.keys(live.environments).map((key) => `/${key}`),
      ]) {
        const write = { id: '', address: `${kind}/${live.key}${scope}`, action: 'update', phase: 'update' } as const;
        const target = JSON.parse(JSON.stringify(live));
        expect(await adapter.preview({ ...write, changes: [], live, target })).toEqual({ requests: [] });
      }
    }
  }
  expect(counts[0]).toBe(seed.flags.length);
});

test('our requests keep to the spec', () => {
  expect(sentByUs().length).toBeGreaterThan(500);
  expect(withoutKnownDifferences(sentByUs().flatMap(requestProblems))).toEqual([]);
});

test.each([
  ['/flags/p/k', /UserTargets|^(clear|replace)Targets|^replacePrerequisites|^deleteFlag/],
  ['/segments/p/e/k', /Users$|BigSegment/],
  ['/flags/p/k/expiring-targets/e', /^$/],
])('that traffic holds every instruction of %s but the legacy and the wholesale ones', (path, unused) => {
  const operation = operationOf({ method: 'PATCH', path: `/api/v2${path}` })!;
  const sent = sentByUs()
    .filter((exchange) => operationOf(exchange)?.name === operation.name)
    .flatMap(({ body }: any) => body.instructions?.map(({ kind }: any) => kind) ?? []);
  expect([...documentedKinds(operation).keys()].filter((kind) => !unused.test(kind) && !sent.includes(kind))).toEqual(
    [],
  );
});
