// Where live cannot be read, or not in full, the diff takes it to be as the ledger has it. Then nothing shows as drift
// or as a conflict that may be neither, and what the files change still shows, as steps that are blocked.
import { parseAddress } from '../model/address.ts';
import { mapValues, own } from '../model/json.ts';
import { bare } from '../model/resource.ts';
import type { BaseState, LiveState } from '../plan/diff/states.ts';
import type { Scope } from '../plan/scope.ts';

/** The targeting that takes other reads than the flag's own to decode. A run of turn-offs does not wait for those. */
const READ_APART = ['prerequisites', 'targets', 'rules', 'fallthrough'];

export function withAssumptions(live: LiveState, { records }: BaseState, { validFiles }: Scope): LiveState {
  if (!validFiles && !live.failures?.size) return live;
  const resources = new Map(live.resources);
  for (const [address, record] of records) {
    const read = resources.get(address);
    if (!live.wasRead(address) && live.failures?.get(parseAddress(address).kind)?.isUnavailable) {
      resources.set(address, { ...bare(record), revision: {}, environmentRevisions: {}, native: undefined });
    } else if (read && validFiles) {
      const environments = mapValues(read.environments, (fields, key) => {
        const recorded = Object.entries(own(record.environments, key) ?? {});
        return { ...fields, ...Object.fromEntries(recorded.filter(([field]) => READ_APART.includes(field))) };
      });
      resources.set(address, { ...read, environments });
    }
  }
  return { ...live, resources };
}
