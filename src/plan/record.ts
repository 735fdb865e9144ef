// What the ledger holds for a resource once some, all or none of its changes have been written.
import { type Address, within } from '../model/address.ts';
import { applyChanges, ARCHIVED, type Change, creates, EXISTS, specOf } from '../model/change.ts';
import { identify } from '../model/fields.ts';
import type { Recorded } from '../model/record.ts';
import { type Fields, fieldsOf, type Resource, unitsOf, withFields } from '../model/resource.ts';
import type { Difference } from './diff/merge.ts';
import { isAdopted, type LifecycleGroup, type ResourceDiff } from './diff/resource.ts';
import { ownedFields } from './diff/sides.ts';

/** `cleared`: nothing blocks it, but it has not been written. */
export type Progress = 'written' | 'cleared' | 'blocked';

type Scope = string | undefined;

/** A resource at one moment of an apply. */
interface Standing extends ResourceDiff {
  readonly progress: (difference: Difference) => Progress;
  /** The file's changes that are still to be written. */
  readonly unwritten: readonly Difference[];
}

export function recordOf(resource: ResourceDiff, progressOf: Standing['progress']): Recorded | undefined {
  const progress = (each: Difference): Progress => (each.awaits ? 'cleared' : progressOf(each));
  const unwritten = resource.differences.filter((each) => each.verdict !== 'drift' && progress(each) !== 'written');
  const standing = { ...resource, sides: resource.sidesInFileTerms(), progress, unwritten };
  const { base, desired } = standing.sides;
  return desired ? recordOfDeclared(standing, desired) : base && recordOfUndeclared(standing, base);
}

function recordOfUndeclared(
  { kind, record, live, lifecycles, unwritten }: Standing,
  base: Resource,
): Recorded | undefined {
  const gone = lifecycles.filter(
    ({ rootUnit, units }) => units.includes(rootUnit) && !unwritten.some((each) => each.environment === rootUnit),
  );
  if (gone.length === 0) return { ...record, ...base };
  if (kind.archives && live) return { ...base, fields: { ...base.fields, [ARCHIVED]: true }, removed: true };
  const deletions = gone.map(({ rootUnit }) => ({ environment: rootUnit, field: EXISTS, after: false }));
  return applyChanges(kind, base, deletions);
}

function recordOfDeclared(standing: Standing, desired: Resource): Recorded | undefined {
  const { record, sides, lifecycles, unwritten } = standing;
  const settled = lifecycles.flatMap((life) => settledScopes(standing, life));
  if (settled.length === 0 && !sides.base) return undefined;

  let next: Resource = { ...desired, fields: {}, environments: {} };
  for (const scope of unitsOf(desired)) {
    const fields = settled.includes(scope) ? settledFields(standing, scope) : fieldsOf(sides.base, scope);
    next = withFields(next, scope, fields);
  }
  if (record?.removed && (settled.length === 0 || unwritten.some((each) => each.field === ARCHIVED))) {
    return { ...next, removed: true };
  }

  const unborn = Object.keys(desired.environments).filter((key) => isUnborn(standing, key));
  const unadopted = unadoptedIn(
    standing,
    unitsOf(desired).filter((scope) => !settled.includes(scope)),
  );
  return { ...next, ...(unborn.length > 0 && { unborn }), ...(unadopted.length > 0 && { unadopted }) };
}

/** Nothing is recorded of what does not exist yet, or of a takeover, which must block until it is settled. */
function settledScopes(standing: Standing, { units }: LifecycleGroup): readonly Scope[] {
  const { progress } = standing;
  const differences = standing.differences.filter((each) => units.includes(each.environment));
  if (differences.some((each) => creates(each) && progress(each) !== 'written')) return [];
  const disputed = differences.some(
    (each) => each.verdict === 'takeover' && !isAdopted(standing, each.environment) && progress(each) === 'blocked',
  );
  return disputed ? units.filter((scope) => isAdopted(standing, scope)) : units;
}

function wasJustCreated({ differences, progress }: Standing, scope: Scope): boolean {
  return differences.some(
    (each) => creates(each) && (each.environment ?? scope) === scope && progress(each) === 'written',
  );
}

function isUnborn(standing: Standing, environment: string): boolean {
  const { record, lifecycles, unwritten } = standing;
  if (!record?.unborn?.includes(environment) && !wasJustCreated(standing, environment)) return false;
  const planned = lifecycles.some(({ units }) => units.includes(environment));
  return !planned || unwritten.some((each) => each.environment === environment);
}

function unadoptedIn(standing: Standing, unsettled: readonly Scope[]): Address[] {
  // A segment is adopted in each environment on its own, so there the lack of a record says it.
  if (standing.kind.home === 'environment' || wasJustCreated(standing, undefined)) return [];
  return unsettled.filter((scope) => !isAdopted(standing, scope)).map((scope) => within(standing.address, scope));
}

/** The file's values, less the changes that are still to be written. */
function settledFields({ kind, declared, sides, unwritten, progress }: Standing, scope: Scope): Fields {
  const fields = fieldsOf(sides.desired, scope) ?? {};
  const owned = declared ? ownedFields(declared, fields, scope) : fields;
  const waiting = unwritten.filter((each) => each.environment === scope && Object.hasOwn(owned, each.field));

  const undone = waiting.map((each): Change => {
    const spec = specOf(kind, each);
    const item = spec.shape === 'set' && each.declared != null ? identify(spec, each.declared) : each.item;
    return { environment: scope, field: each.field, item, after: each.recorded ? each.base : each.before };
  });
  const start = withFields({ kind: kind.name, key: '', fields: {}, environments: {} }, scope, owned);
  const settled = fieldsOf(applyChanges(kind, start, undone), scope) ?? {};

  // A field that was never recorded stays so while it is blocked. Otherwise live would become its base, and the
  // takeover would pass as an ordinary change on the next run.
  const base = fieldsOf(sides.base, scope) ?? {};
  const stillUnmanaged = new Set(
    waiting.filter((each) => base[each.field] === undefined && progress(each) === 'blocked').map((each) => each.field),
  );
  return Object.fromEntries(Object.entries(settled).filter(([field]) => !stillUnmanaged.has(field)));
}
