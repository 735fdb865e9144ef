import { type Cursor, quoted } from '../../../model/cursor.ts';
import { present } from '../../codec.ts';
import { handleFor, isHandle, type Naming, resolve } from '../naming.ts';
import type { WrittenBucketing, WrittenServe } from '../schema.ts';
import { percentOf } from '../sentences.ts';
import { DEFAULT_CONTEXT_KIND, FULL_WEIGHT, type Serve, type VariationRef } from '../types.ts';
import { explainsBareShare, explainsMissingRollout, explainsRollout } from './rollout-mistakes.ts';

export function decodeWeight(percent: number, at: Cursor): number {
  const weight = Math.round((percent * FULL_WEIGHT) / 100);
  if (Math.abs(percentOf(weight) - percent) > 1e-9) {
    at.error(`${percent} has more than three decimals.`, `Write ${percentOf(weight)}.`);
  }
  return weight;
}

export function decodeBucketing({ by, contextKind }: WrittenBucketing): WrittenBucketing {
  return present({
    by: by === 'key' ? undefined : by,
    contextKind: contextKind === DEFAULT_CONTEXT_KIND ? undefined : contextKind,
  });
}

export function decodeServe(written: WrittenServe, naming: Naming, at: Cursor): Serve {
  if (isHandle(written)) {
    return explainsBareShare(written, naming, at) ? { rollout: {} } : { variation: resolve(written, naming, at) };
  }
  const { rollout, managedBy } = written;
  if (managedBy !== undefined) {
    if (Object.keys(written).length > 1) at.error('What the vendor runs has no rollout here.', 'Keep only managedBy.');
    return { managedBy };
  }
  if (!rollout) {
    if (!explainsMissingRollout(written, naming, at))
      at.error('Nothing is served here.', 'Name a variation, or add rollout with a percentage for each.');
    return { rollout: {} };
  }
  return { rollout: decodeRollout(rollout, naming, at.at('rollout')), ...decodeBucketing(written) };
}

function decodeRollout(
  written: Readonly<Record<string, number>>,
  naming: Naming,
  at: Cursor,
): Record<VariationRef, number> {
  if (explainsRollout(written, naming, at)) return {};
  const weights = new Map<VariationRef, number>();
  const faults = at.problems.length;
  let total = 0;
  for (const [handle, percent] of Object.entries(written)) {
    const ref = resolve(handle, naming, at.at(handle));
    const weight = decodeWeight(percent, at.at(handle));
    if (weights.has(ref))
      at.at(handle).keyError(`The rollout already has the variation ${quoted(handle)}.`, 'Keep one of the two.');
    weights.set(ref, weight);
    total += weight;
  }
  const rest = restOf(Object.keys(written), naming);
  if (rest !== undefined) weights.set(rest, FULL_WEIGHT - total);
  // A lone share with a misspelt variation is one mistake, which `resolve` has reported.
  else if (total !== FULL_WEIGHT && !(naming.pair && weights.size === 1 && at.problems.length > faults)) {
    const gap = percentOf(Math.abs(FULL_WEIGHT - total));
    const hint = total < FULL_WEIGHT ? `Give the other ${gap} to a variation.` : `Take ${gap} from a variation.`;
    at.error(`The percentages total ${percentOf(total)}, not 100.`, hint);
  }
  return Object.fromEntries([...weights].filter(([, weight]) => weight !== 0));
}

/** For a one-sided rollout, which names only one of two variations: the other one, which gets the rest. */
function restOf(handles: readonly string[], naming: Naming): VariationRef | undefined {
  const [handle] = handles;
  const [named, ...others] = handle === undefined || handles.length > 1 ? [] : naming.meanings(handle);
  if (named === undefined || others.length > 0 || !naming.pair?.includes(named)) return undefined;
  return naming.pair.find((ref) => ref !== named);
}

export function encodeServe(serve: Serve, naming: Naming, previous?: WrittenServe): WrittenServe {
  const written = typeof previous === 'object' ? Object.keys(previous.rollout ?? {}) : [];
  if ('managedBy' in serve) return { managedBy: serve.managedBy };
  if ('variation' in serve) return handleFor(serve.variation, naming, previous);
  const weights = weightsToWrite(serve.rollout, naming, restOf(written, naming));
  const shares = weights.map(
    ([ref, weight]) => [String(handleFor(ref, naming, ...written)), percentOf(weight)] as const,
  );
  return present({ rollout: Object.fromEntries(shares), by: serve.by, contextKind: serve.contextKind });
}

/** `rest` is the variation that the file leaves out now. A one-sided rollout stays one-sided if it can. */
function weightsToWrite(
  weights: Readonly<Record<VariationRef, number>>,
  { pair }: Naming,
  rest: VariationRef | undefined,
): (readonly [VariationRef, number])[] {
  const entries = Object.entries(weights);
  if (!pair || entries.some(([ref]) => !pair.includes(ref))) return entries;
  const both = pair.map((ref) => [ref, weights[ref] ?? 0] as const);
  // A vendor can hold weights that do not total 100. One of those alone would read as giving the rest to the other.
  if (entries.reduce((sum, [, weight]) => sum + weight, 0) !== FULL_WEIGHT)
    return entries.length === 1 ? both : entries;
  return rest === undefined ? entries : both.filter(([ref]) => ref !== rest);
}
