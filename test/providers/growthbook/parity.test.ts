import { createHash } from 'node:crypto';
import { deserializePoll, LDClientImpl } from '@launchdarkly/js-server-sdk-common';
import fc from 'fast-check';
import { GrowthBookClient } from '@growthbook/growthbook';
import { expect, test } from 'vitest';
import { sdkAttributes, sdkPayload } from '../../../src/providers/growthbook/payload.ts';
import { encodeClause } from '../../../src/providers/launchdarkly/targeting/clauses.ts';
import { COLOURS, context, flagOf, membership, rule, targets, variation } from './arbitraries.ts';

const indexOf = ({ variation: ref }) => COLOURS.indexOf(JSON.parse(ref));
const listed = (individuals) => individuals.map(({ contextKind, key }) => ({ contextKind, values: [key] }));
const clausesOf = ({ when }) => when.map(encodeClause);

/** LaunchDarkly's own SDK, given its data with no connection. */
function launchDarkly(targeting, segments) {
  const flag = {
    ...{ key: 'checkout', version: 1, on: true, salt: '', variations: COLOURS },
    // GrowthBook tries users before other kinds.
    contextTargets: targeting.targets
      .toSorted((a, b) => b.contextKind.localeCompare(a.contextKind))
      .map((each) => ({
        contextKind: each.contextKind,
        values: each.contextKind === 'user' ? [] : [each.key],
        variation: indexOf(each),
      })),
    targets: [0, 1, 2].map((index) => ({
      variation: index,
      values: targeting.targets
        .filter((each) => each.contextKind === 'user' && indexOf(each) === index)
        .map(({ key }) => key),
    })),
    rules: targeting.rules.map((each, id) => ({
      id: `${id}`,
      clauses: clausesOf(each),
      variation: indexOf(each.serve),
    })),
    fallthrough: { variation: indexOf(targeting.fallthrough) },
  };
  const wireSegments = Object.entries<any>(segments).map(([key, { included, excluded, rules }]) => [
    key,
    {
      key,
      version: 1,
      includedContexts: listed(included),
      excludedContexts: listed(excluded),
      rules: rules.map((each) => ({ clauses: clausesOf(each) })),
    },
  ]);
  const data = deserializePoll(
    JSON.stringify({ flags: { checkout: flag }, segments: Object.fromEntries(wireSegments) }),
  )!;
  const updateProcessor: any = (_, store, ready) => ({
    start: () => store.init({ features: data.flags, segments: data.segments }, ready),
    stop() {},
    close() {},
  });
  const platform: any = { crypto: { createHash }, info: { platformData: () => ({}), sdkData: () => ({}) } };
  const callbacks: any = {
    onReady() {},
    onFailed() {},
    onUpdate() {},
    hasEventListeners: () => false,
    onError: expect.unreachable,
  };
  return new LDClientImpl('key', platform, { updateProcessor, sendEvents: false, diagnosticOptOut: true }, callbacks);
}

// Left out, as docs/growthbook.md says: rollout buckets, operators other than `in` on lists, dates that are not UTC
// text, and attributes that are not full versions.
test("both vendors' SDKs serve the same values for the same rules", async () => {
  const state = fc.record({
    targeting: fc.record({
      targets,
      rules: fc.array(rule(variation, ['inner', 'outer']), { maxLength: 3 }),
      fallthrough: variation,
    }),
    segments: fc.record({ inner: membership([]), outer: membership(['inner']) }),
  });
  const decidedBy = new Set();
  await fc.assert(
    fc.asyncProperty(
      state,
      fc.array(context, { minLength: 10, maxLength: 10 }),
      async ({ targeting, segments }, contexts) => {
        const resources: any[] = [
          flagOf({ production: { enabled: true, ...targeting } }),
          ...Object.entries(segments).map(([key, production]) => ({
            kind: 'segment',
            key,
            fields: {},
            environments: { production },
          })),
        ];
        const growthBook = new GrowthBookClient().initSync({
          payload: sdkPayload(resources, [], 'production', 0) as any,
        });
        const client = launchDarkly(targeting, segments);
        await client.waitForInitialization({ timeout: 5 });
        for (const each of JSON.parse(JSON.stringify(contexts))) {
          const { value, reason } = await client.variationDetail('checkout', each, 'no value');
          const result = growthBook.evalFeature('checkout', { attributes: sdkAttributes(each) });
          const place = {
            TARGET_MATCH: 'targets',
            RULE_MATCH: `rules/${reason.ruleIndex}`,
            FALLTHROUGH: 'fallthrough',
          }[reason.kind];
          expect([result.value, result.ruleId || 'fallthrough']).toEqual([value, place]);
          decidedBy.add(place);
        }
        client.close();
      },
    ),
    { seed: 6, numRuns: 400 },
  );
  expect([...decidedBy].sort()).toEqual(['fallthrough', 'rules/0', 'rules/1', 'rules/2', 'targets']);
});
