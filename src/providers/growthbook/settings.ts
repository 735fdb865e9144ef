// Attributes, environments, namespaces and approval rules are parts of one settings object. A write stores the whole
// object as it read it, so of two writes that overlap one is lost, and both answer 200. The HTTP client sends one write
// at a time. That leaves the writes of others, such as the apply of another project in the organisation.
import { parseAddress } from '../../model/address.ts';
import { valuesShown } from '../../model/change.ts';
import type { Kind } from '../../model/kind.ts';
import { messageOf } from '../../model/problems.ts';
import type { Resource } from '../../model/resource.ts';
import { VendorError } from '../errors.ts';
import type { Adapter } from '../provider.ts';

/** Wraps the adapter of a kind that lives in the settings. It reads each write back, and has a lost one tried again. */
export function inSettings<R extends Resource, Native>(kind: Kind, adapter: Adapter<R, Native>): Adapter<R, Native> {
  return {
    ...adapter,
    async write(edit, context) {
      const written = await adapter.write(edit, context);
      if (written.status !== 'applied') return written;
      const [live] = await adapter.get([parseAddress(edit.address).key], []).catch((error: unknown) => {
        throw new VendorError(`The write could not be read back. ${messageOf(error)}`, { failure: 'unknown' });
      });
      const shown = [...valuesShown(kind, live, edit.changes).values()];
      if (!shown.includes('before') || (live && shown.includes('after'))) return { ...written, live };
      const message = "GrowthBook accepted the write, but another write to the organisation's settings replaced it.";
      throw new VendorError(message, { failure: 'stale' });
    },
  };
}
