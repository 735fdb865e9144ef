// Some kinds can only be created by hand at the vendor, such as a GrowthBook member. A difference that needs such a
// resource is reported and left for a later apply, and everything else goes ahead.
import { type Address, parseAddress } from '../../model/address.ts';
import { creates } from '../../model/change.ts';
import { own, unique } from '../../model/json.ts';
import { listed, plain, say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { Difference } from './merge.ts';
import type { ResourceDiff } from './resource.ts';
import type { DiffInput } from './states.ts';

function adviceFor(address: Address, { capabilities }: DiffInput): string | undefined {
  return own(capabilities.cannotCreate, parseAddress(address).kind);
}

function needsManualCreation(address: Address, input: DiffInput): boolean {
  return adviceFor(address, input) !== undefined && input.live.wasRead(address) && !input.live.resources.has(address);
}

/** Sets `awaits` on the creation of such a resource, and on each item of a set that names one. */
export function markManualCreations(resource: ResourceDiff, input: DiffInput): ResourceDiff {
  const { address, kind, sides, differences } = resource;
  if (!sides.desired || differences.length === 0) return resource;
  const isMissing = differences.some(creates) && needsManualCreation(address, input);
  const references = (kind.references?.(sides.desired) ?? []).filter(
    ({ cascades, to }) => cascades && needsManualCreation(to, input),
  );
  if (!isMissing && references.length === 0) return resource;

  const awaitedBy = ({ field, after }: Difference): Address | undefined =>
    isMissing ? address : references.find(({ from, to }) => from.field === field && parseAddress(to).key === after)?.to;
  return { ...resource, differences: differences.map((each) => ({ ...each, awaits: awaitedBy(each) })) };
}

export function manualCreationNotes({ address, differences }: ResourceDiff, input: DiffInput): Note[] {
  const wanted = differences.filter(({ verdict }) => verdict !== 'drift' || input.scope.revertDrift);
  const awaited = unique(wanted.flatMap(({ awaits }) => awaits ?? []));
  if (awaited.length === 0) return [];
  const what = awaited.includes(address)
    ? say`It is missing at the vendor, and is left out.`
    : say`Missing at the vendor, and left out of it: ${listed(awaited.map((each) => parseAddress(each).key))}.`;
  const advice = unique(awaited.map((each) => adviceFor(each, input))).join(' ');
  return [{ address, level: 'warning', message: say`${what} ${plain(advice)}` }];
}
