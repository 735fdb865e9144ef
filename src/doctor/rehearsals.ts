// Every kind of write to flags and segments, each as the successive versions of a few documents.
import type { ProviderName } from '../model/config.ts';
import type { Json, JsonObject } from '../model/json.ts';

export interface Rehearsal {
  readonly name: string;
  readonly tried: string;
  /** The one vendor that has this kind of write. */
  readonly only?: ProviderName;
  /** Set if an account's plan may lack it, so that a refusal is no failure. */
  readonly isPaid?: true;
  /** Each version is merged in turn. A document that the next version lacks is removed. */
  versions(documents: Documents): JsonObject[][];
}

/** Writes the documents of one rehearsal, which has keys of its own. */
export interface Documents {
  readonly key: string;
  readonly flag: (targeting: JsonObject, settings?: JsonObject) => JsonObject;
  readonly segment: (fields: JsonObject) => JsonObject;
}

// Only the context's key is tested, with digits: every account knows that attribute, as a text or as a number.
const keyIn = (...keys: string[]): JsonObject => ({ attribute: 'key', in: keys });
const rule = (description: string, serve: Json, ...when: JsonObject[]): JsonObject => ({ description, when, serve });
const sizes = (...values: number[]): JsonObject => ({
  variations: values.map((value, index) => ({ name: ['small', 'large', 'huge'][index], value })),
});
const STAFF = rule('Staff', true, keyIn('1001', '1002'));
const BETA = rule('Beta', false, keyIn('2001'));

export const REHEARSALS: readonly Rehearsal[] = [
  {
    name: 'switch',
    tried: 'Created a flag, turned it on, and turned it off',
    versions: ({ flag }) => [false, true, false].map((enabled) => [flag({ enabled })]),
  },
  {
    name: 'settings',
    tried: "Edited and cleared a flag's description and tags",
    versions: ({ flag }) => [
      [flag({}, { description: 'First', tags: [] })],
      [flag({}, { description: 'Second, with "quotes" and ünïcode', tags: ['flagplan-doctor'] })],
      [flag({}, { description: '', tags: [] })],
    ],
  },
  {
    name: 'more-settings',
    tried: "Edited a flag's name, custom properties, availability to clients and event tracking, and deprecated it",
    only: 'launchdarkly',
    versions: ({ key, flag }) =>
      [false, true, false].map((isSet) => [
        flag(
          { trackEvents: isSet, trackEventsFallthrough: isSet },
          {
            ...{ name: isSet ? `${key}, renamed` : key, temporary: isSet, deprecated: isSet },
            customProperties: { ticket: isSet ? { values: ['1'] } : null },
            clientSideAvailability: { usingEnvironmentId: isSet, usingMobileKey: isSet },
          },
        ),
      ]),
  },
  {
    name: 'rollout',
    tried: 'Started a rollout, ramped it, and ended it',
    versions: ({ flag }) =>
      [{ rollout: { true: 12.5 } }, { rollout: { true: 50 } }, true].map((fallthrough) => [
        flag({ enabled: true, fallthrough }),
      ]),
  },
  {
    name: 'rule-list',
    tried: 'Added, reordered and removed rules',
    versions: ({ flag }) =>
      [[STAFF, BETA], [BETA, rule('New', true, keyIn('3001')), STAFF], [STAFF]].map((rules) => [flag({ rules })]),
  },
  {
    name: 'rule-edits',
    tried: "Edited a rule's values, clauses, name and what it serves",
    versions: ({ flag }) => [
      [flag({ rules: [STAFF] })],
      [flag({ rules: [rule('Staff', false, keyIn('1002', '1003'), { ...keyIn('1004'), negate: true })] })],
      [flag({ rules: [rule('Everyone here', false, keyIn('1002', '1003'))] })],
    ],
  },
  {
    name: 'json-patch',
    tried: 'Disabled a rule and unset the off variation, which take a JSON patch, and undid both',
    only: 'launchdarkly',
    versions: ({ flag }) =>
      [false, true, false].map((disabled) => [
        flag({ rules: [{ ...STAFF, disabled }], offVariation: disabled ? null : true }),
      ]),
  },
  {
    name: 'targets',
    tried: 'Added, moved and removed individual targets',
    versions: ({ flag }) => [
      [flag({ targets: [{ serve: true, keys: ['1001', '1002'] }] })],
      [flag({ targets: [true, false].map((serve) => ({ serve, keys: serve ? ['1001', '1003'] : ['1002'] })) })],
      [flag({ targets: [] })],
    ],
  },
  {
    name: 'expiry',
    tried: 'Gave a target an expiry with milliseconds, moved it, and took it away',
    only: 'launchdarkly',
    isPaid: true,
    versions: ({ flag }) =>
      [inDays(30), inDays(60), undefined].map((until) => [flag({ targets: [{ serve: true, keys: ['1001'], until }] })]),
  },
  {
    name: 'variations',
    tried: "Added a variation and served it, edited a variation's value, and removed one",
    versions: ({ flag }) => [
      [flag({ rules: [rule('Staff', 'large', keyIn('1001'))], fallthrough: 'small' }, sizes(1, 2))],
      [flag({ rules: [rule('Staff', 'huge', keyIn('1001'))], fallthrough: 'small' }, sizes(1, 2, 3))],
      [flag({ rules: [rule('Staff', 'large', keyIn('1001'))], fallthrough: 'small' }, sizes(1, 20))],
    ],
  },
  {
    name: 'defaults',
    tried: 'Added a variation and made it a default, in one merge',
    only: 'launchdarkly',
    versions: ({ flag }) => [
      [flag({}, { ...sizes(1, 2), defaults: { onVariation: 'large', offVariation: 'small' } })],
      [flag({}, { ...sizes(1, 2, 3), defaults: { onVariation: 'huge', offVariation: 'small' } })],
    ],
  },
  {
    name: 'json-values',
    tried: 'Served a JSON value, and edited it',
    versions: ({ flag }) =>
      [1, 2].map((tries) => {
        const variations = [
          { name: 'none', value: { tries: 0 } },
          { name: 'some', value: { tries, wait: [0.5, null], label: 'ü' } },
        ];
        return [flag({ rules: [rule('Staff', 'some', keyIn('1001'))], fallthrough: 'none' }, { variations })];
      }),
  },
  {
    name: 'prerequisites',
    tried: 'Added a prerequisite, and removed it',
    isPaid: true,
    versions: ({ key, flag }) =>
      [[], [{ flag: `${key}-first`, serves: true }], []].map((prerequisites) => [
        { ...flag({ enabled: true, fallthrough: true }), key: `${key}-first` },
        flag({ prerequisites }),
      ]),
  },
  {
    name: 'archiving',
    tried: "Removed a flag's document, which archives it, and brought it back",
    versions: ({ flag }) => [[flag({ enabled: false })], [], [flag({ enabled: false })]],
  },
  {
    name: 'segment-members',
    tried: 'Created a segment, edited its description and members, and deleted it',
    versions: ({ segment }) => [
      [segment({ description: 'First', included: [{ keys: ['1001', '1002'] }] })],
      [segment({ description: 'Second', included: [{ keys: ['1002', '1003'] }] })],
      [],
    ],
  },
  {
    name: 'segment-rules',
    tried: "Edited the rules and exclusions of a segment that a flag's rule uses",
    versions: ({ key, flag, segment }) =>
      [
        { rules: [{ when: [keyIn('1001')] }], excluded: [{ keys: ['9001'] }] },
        { rules: [{ when: [keyIn('1001', '1002')] }, { when: [keyIn('2001')] }], excluded: [{ keys: ['9002'] }] },
        { rules: [{ when: [keyIn('2001')] }], excluded: [] },
      ].map((fields) => [segment(fields), flag({ rules: [rule('Members', true, { segment: key })] })]),
  },
  {
    name: 'segment-settings',
    tried: "Edited a segment's name and tags, and gave its rule a weight",
    only: 'launchdarkly',
    versions: ({ key, segment }) =>
      [undefined, 25, 50].map((weight) => [
        segment({
          ...{ name: `${key} at ${weight ?? 100}`, tags: weight === 25 ? ['flagplan-doctor'] : [] },
          rules: [{ when: [keyIn('1001')], weight }],
        }),
      ]),
  },
];

function inDays(days: number): string {
  return new Date(Date.now() + days * 86_400_000).toISOString().replace(/\.\d+/, '.123');
}
