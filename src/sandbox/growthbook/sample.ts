// The features of a small shop, for someone who tries flagplan with no account: a launch that is under way, one that has
// not begun, a kill switch, a setting, and a feature that should have been removed long ago.
const DAY_MS = 86_400_000;

const ON = { staging: { enabled: true }, production: { enabled: true } };
const BETA_TESTERS = 'grp_beta_testers';

function ruleIn(environment: string, rule: object): object {
  return { type: 'force', allEnvironments: false, environments: [environment], ...rule };
}

export function growthBookSample(now: number): object {
  const daysAgo = (days: number): string => new Date(now - days * DAY_MS).toISOString();
  const ana = { type: 'dashboard', name: 'Ana', email: 'ana@example.com' };
  return {
    environments: ['staging', 'production'],
    savedGroups: [{ id: BETA_TESTERS, name: 'beta-testers', type: 'list', attributeKey: 'id', values: ['ana', 'bo'] }],
    features: [
      {
        id: 'checkout-redesign',
        description: 'The checkout on one page',
        tags: ['checkout'],
        valueType: 'string',
        defaultValue: 'classic',
        environments: ON,
        rules: [
          ruleIn('staging', {
            description: 'Chrome first',
            condition: JSON.stringify({ browser: 'chrome' }),
            value: 'one-page',
          }),
          ruleIn('production', {
            description: 'Beta testers',
            savedGroupTargeting: [{ matchType: 'any', savedGroups: [BETA_TESTERS] }],
            value: 'one-page',
          }),
          ruleIn('production', {
            type: 'rollout',
            description: 'Nordic rollout',
            condition: JSON.stringify({ country: { $in: ['NO', 'SE', 'DK'] } }),
            value: 'one-page',
            coverage: 0.25,
            hashAttribute: 'id',
          }),
        ],
      },
      { id: 'dark-mode', description: 'A dark theme', valueType: 'boolean', defaultValue: 'true' },
      {
        id: 'live-chat',
        description: 'Kill switch for the support chat',
        tags: ['support'],
        valueType: 'boolean',
        defaultValue: 'true',
        environments: ON,
      },
      {
        id: 'page-size',
        description: 'Products on one page of search results',
        valueType: 'number',
        defaultValue: '20',
        environments: ON,
        rules: [
          ruleIn('staging', {
            description: 'Large screens',
            condition: JSON.stringify({ deviceType: 'desktop' }),
            value: '50',
          }),
        ],
      },
      {
        id: 'summer-sale-banner',
        description: "Last year's campaign",
        valueType: 'boolean',
        defaultValue: 'true',
        dateCreated: daysAgo(400),
      },
    ].map((feature) => ({ dateCreated: daysAgo(3), revision: { createdBy: ana, publishedBy: ana }, ...feature })),
  };
}
