// The project that the simulated team works on: two flags, a segment and a member, cut into the parts that an edit
// can change.

/** A unit's address and a field, as in `flag/checkout/production enabled` or `flag/limit/staging rule:staff`. */
export type Part = string;

/** A boolean flag serves a percentage of `true`, and `limit` a variation's name. An absent part is undefined. */
export type Value = string | number | boolean | undefined;

/** The files at one commit, or what is live at one moment. */
export type State = Readonly<Record<Part, Value>>;

export type Provider = 'launchdarkly' | 'growthbook';

export const PROVIDERS: Provider[] = ['launchdarkly', 'growthbook'];
export const ENVIRONMENTS = ['staging', 'production'];
export const FLAGS = ['checkout', 'limit'];
export const VARIATIONS = ['small', 'medium', 'large'];
export const TAGS = ['web', 'payments'];
export const TARGETS = ['ana', 'bo'];
export const MEMBERS = ['cy', 'di'];
/** A member of the account. Live, no role means that she was removed. */
export const ROLE = 'member/eve@example.com role';

/** Everyone keeps the rules in this order. They overlap, so another order would serve other values. */
export const RULES = {
  finland: { attribute: 'country', in: ['FI'] },
  staff: { attribute: 'plan', in: ['staff'] },
  beta: { segment: 'beta' },
  nordics: { attribute: 'country', in: ['FI', 'NO'] },
};

export const CONTEXTS = [...TARGETS, ...MEMBERS, ...Array.from({ length: 20 }, (_, index) => `user-${index}`)].map(
  (key, index) => ({ key, country: ['US', 'NO', 'US', 'FI'][index % 4], plan: index % 5 === 4 ? 'staff' : 'free' }),
);

/** The team's folder. `attic` is excluded from it, and `pay` is another flagplan folder for the same project. */
export const FOLDER = 'web';
export const MANAGED_FOLDERS = ['web/flags', 'web/teams'];
const OTHER_FOLDERS = ['web/attic', 'pay'];

export function parsePart(part: Part) {
  const [unit, name] = part.split(' ');
  const [kind, key, environment] = unit.split('/');
  const [field, item] = name.split(':');
  return { unit, resource: `${kind}/${key}`, kind, key, environment, field, item };
}

export const unitOf = (part: Part) => parsePart(part).unit;
export const fieldOf = (part: Part) => parsePart(part).field;

export const segmentUnit = (environment: string) => `segment/beta/${environment}`;

/** The parts that exist at the vendor. Files also have `folder`, `unmanaged` and `ignore:FIELD`, which say what they own. */
export function partsAt(provider: Provider): Part[] {
  const within = (unit, field, items) => items.map((item) => `${unit} ${field}:${item}`);
  const flags = FLAGS.flatMap((key) => [
    `flag/${key} archived`,
    ...within(`flag/${key}`, 'tag', TAGS),
    ...ENVIRONMENTS.map((environment) => `flag/${key}/${environment}`).flatMap((unit) => [
      `${unit} enabled`,
      `${unit} fallthrough`,
      ...within(unit, 'rule', Object.keys(RULES)),
      ...within(unit, 'target', TARGETS),
    ]),
  ]);
  const segments = ENVIRONMENTS.flatMap((each) => within(segmentUnit(each), 'member', MEMBERS));
  // GrowthBook stores no variations, and keeps no history of its members.
  return [...new Set([...flags, ...segments, ...(provider === 'launchdarkly' ? ['flag/limit values', ROLE] : [])])];
}

/** The values that people give a part. */
export function valuesOf(part: Part): Value[] {
  const { key, field } = parsePart(part);
  const whole = key === 'limit' ? VARIATIONS : [0, 100];
  const any = key === 'limit' ? VARIATIONS : [0, 10, 30, 50, 100];
  if (field === 'enabled') return [true, false];
  if (field === 'fallthrough') return any;
  if (field === 'rule') return [...any, undefined];
  if (field === 'target') return [...whole, undefined];
  // A value passes from one variation to another, which tempts a pairing by value.
  if (field === 'values') return ['100/500/2000', '500/2000/9000', '100/2000/500', '50/100/500'];
  if (field === 'role') return ['reader', 'writer', 'admin', undefined];
  if (field === 'folder') return [...MANAGED_FOLDERS, ...OTHER_FOLDERS, undefined];
  return [true, undefined];
}

/** The value of one of `limit`'s variations. */
export function variationValue(state: State, name: Value) {
  const values = String(state['flag/limit values'] ?? valuesOf('flag/limit values')[0]).split('/');
  return Number(values[VARIATIONS.indexOf(String(name))]);
}

/** What is live when a history starts. */
export function firstLive(provider: Provider): State {
  return Object.assign(
    provider === 'launchdarkly' ? { 'flag/limit values': '100/500/2000', [ROLE]: 'writer' } : {},
    ...ENVIRONMENTS.map((environment) => ({
      [`flag/checkout/${environment} enabled`]: true,
      [`flag/checkout/${environment} rule:staff`]: 100,
      [`flag/checkout/${environment} rule:beta`]: 100,
      [`flag/checkout/${environment} fallthrough`]: 30,
      [`flag/limit/${environment} enabled`]: true,
      [`flag/limit/${environment} target:ana`]: 'large',
      [`flag/limit/${environment} rule:nordics`]: 'medium',
      [`flag/limit/${environment} fallthrough`]: 'small',
      [`${segmentUnit(environment)} member:cy`]: true,
    })),
  );
}

/** The files that the team has imported by then. */
export function firstFiles(provider: Provider): State {
  return { ...firstLive(provider), 'flag/checkout folder': 'web/flags', 'flag/limit folder': 'web/flags' };
}

export function changedParts(before: State, after: State): Part[] {
  return Object.keys({ ...before, ...after }).filter((part) => before[part] !== after[part]);
}

/** The items of a field that a state has, as pairs of item and value. */
export function itemsIn(state: State, unit: string, field: string, items: string[]): [string, Value][] {
  return items
    .map((item): [string, Value] => [item, state[`${unit} ${field}:${item}`]])
    .filter(([, value]) => value !== undefined);
}
