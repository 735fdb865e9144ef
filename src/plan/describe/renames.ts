// No vendor can rename a flag's key. Whoever edits the key in a file gets a new flag, and loses the old one at once.
import { distance } from 'fastest-levenshtein';
import { type Flag, impliedVariations } from '../../kinds/flag/index.ts';
import { refOf } from '../../kinds/flag/variations.ts';
import { folded } from '../../model/cursor.ts';
import { canonical, isList } from '../../model/json.ts';
import { fieldsOf, type Resource, unitsOf } from '../../model/resource.ts';
import { say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { DiffStep } from '../diff/steps.ts';

/** Each removal is compared with every creation, and a reviewer has got the point after a few notes. */
const MOST_REMOVALS = 20;
/** The share of their settings that two flags must have in common, for one to be a near copy of the other. */
const LEAST_IN_COMMON = 0.6;
/** Fields that two unrelated flags seldom have the same value for. */
const TELLING_FIELDS = ['name', 'description', 'rules', 'targets'];

interface Likeness {
  readonly address: string;
  readonly key: string;
  readonly values: string;
  /** Each field that holds something, as its unit, name and value, and whether it is one of the telling fields. */
  readonly settings: ReadonlyMap<string, boolean>;
}

/** Warns of each flag that a plan creates while it archives a near copy. */
export function renameNotes(steps: readonly DiffStep[]): Note[] {
  const flags = (action: DiffStep['action']): DiffStep['resource'][] =>
    steps.flatMap((step) => (step.action === action && step.resource.kind.name === 'flag' ? step.resource : []));
  const removed = flags('remove')
    .slice(0, MOST_REMOVALS)
    .flatMap(({ address, sides }) => (sides.base ? likenessOf(address, sides.base) : []));
  if (removed.length === 0) return [];
  const created = flags('create').flatMap(({ address, sides }) =>
    sides.desired ? likenessOf(address, sides.desired) : [],
  );
  const isOnlyPair = removed.length === 1 && created.length === 1;

  return removed.flatMap((old): Note[] => {
    const [copy] = created
      .filter((each) => isNearCopy(old, each, isOnlyPair))
      .sort((a, b) => distance(old.key, a.key) - distance(old.key, b.key));
    if (!copy) return [];
    const message = say`This looks like a rename of ${old.key}, and a key cannot be renamed. Once ${old.key} is archived, code that still asks for it gets its fallback. To rename safely: first merge ${copy.key} and keep ${old.key}, then deploy code that asks for the new key, and then remove ${old.key}. A rollout deals its users out anew under a new key.`;
    return [{ address: copy.address, level: 'warning', message }];
  });
}

function likenessOf(address: string, flag: Resource): Likeness {
  const settings = unitsOf(flag).flatMap((unit) =>
    Object.entries(fieldsOf(flag, unit) ?? {}).flatMap(([field, value]) => {
      const isEmpty = value == null || value === '' || (isList(value) && value.length === 0);
      if (isEmpty || field === 'archived') return [];
      return [[canonical([unit ?? '', field, value]), TELLING_FIELDS.includes(field)] as const];
    }),
  );
  const values = impliedVariations((flag as Flag).fields).map(refOf);
  return { address, key: flag.key, values: values.sort().join(), settings: new Map(settings) };
}

/** Many plain flags have the same settings, so it takes one more sign: like keys, a telling field, or no other pair. */
function isNearCopy(old: Likeness, copy: Likeness, isOnlyPair: boolean): boolean {
  if (old.values !== copy.values) return false;
  const common = [...old.settings].filter(([setting]) => copy.settings.has(setting));
  const most = Math.max(old.settings.size, copy.settings.size);
  if (common.length < LEAST_IN_COMMON * most) return false;
  return (
    areAlike(old.key, copy.key) || common.some(([, isTelling]) => isTelling) || (isOnlyPair && common.length === most)
  );
}

function areAlike(oneKey: string, otherKey: string): boolean {
  const [a, b] = [folded(oneKey), folded(otherKey)];
  return a.includes(b) || b.includes(a) || distance(a, b) <= Math.max(a.length, b.length) / 3;
}
