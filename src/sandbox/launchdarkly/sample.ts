// The flags of a small shop, for someone who tries flagplan with no account: a launch that is under way, one that has
// not begun, a kill switch, a setting, and a flag that should have been removed long ago.
const DAY_MS = 86_400_000;

const betaTesters = { attribute: 'segmentMatch', op: 'segmentMatch', values: ['beta-testers'] };
const nordic = { contextKind: 'user', attribute: 'country', op: 'in', values: ['NO', 'SE', 'DK'] };
const staff = { contextKind: 'user', attribute: 'email', op: 'endsWith', values: ['@example.com'] };

/** Variations go by their position. A boolean flag's first is true. */
function serving(variation: number, offVariation: number, on = true): object {
  return { on, fallthrough: { variation }, offVariation };
}

function everywhere<T>(value: T): Record<string, T> {
  return { staging: value, production: value };
}

export function launchDarklySample(now: number): object {
  const lastYear = now - 400 * DAY_MS;
  const quarter = [
    { variation: 0, weight: 75_000 },
    { variation: 1, weight: 25_000 },
  ];
  const flags = [
    {
      key: 'checkout-redesign',
      description: 'The checkout on one page',
      tags: ['checkout'],
      temporary: true,
      variations: [
        { name: 'control', value: 'classic' },
        { name: 'treatment', value: 'one-page' },
      ],
      defaults: { onVariation: 1, offVariation: 0 },
      environments: {
        staging: serving(1, 0),
        production: {
          ...serving(0, 0),
          rules: [
            { description: 'Beta testers', clauses: [betaTesters], variation: 1 },
            { description: 'Nordic rollout', clauses: [nordic], rollout: { variations: quarter } },
          ],
        },
      },
    },
    { key: 'dark-mode', description: 'A dark theme', temporary: true, environments: everywhere(serving(0, 1, false)) },
    {
      key: 'live-chat',
      description: 'Kill switch for the support chat',
      tags: ['support'],
      temporary: false,
      environments: everywhere(serving(0, 1)),
    },
    {
      key: 'page-size',
      description: 'Products on one page of search results',
      temporary: false,
      variations: [{ value: 20 }, { value: 50 }],
      defaults: { onVariation: 0, offVariation: 0 },
      environments: { staging: serving(1, 0), production: serving(0, 0) },
    },
    {
      key: 'summer-sale-banner',
      description: "Last year's campaign",
      temporary: true,
      creationDate: lastYear,
      environments: everywhere({ ...serving(0, 1, false), lastModified: lastYear }),
    },
  ];
  const inUse = flags.filter((flag) => !('creationDate' in flag));
  return {
    flags,
    segments: everywhere([
      { key: 'beta-testers', name: 'Beta testers', included: ['ana', 'bo'], rules: [{ clauses: [staff] }] },
    ]),
    lastRequested: everywhere(Object.fromEntries(inUse.map(({ key }) => [key, now]))),
  };
}
