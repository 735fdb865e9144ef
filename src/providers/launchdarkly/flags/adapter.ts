import type { Flag } from '../../../kinds/flag/index.ts';
import type { Adapter, Edit } from '../../provider.ts';
import type { Session } from '../session.ts';
import { Catalogue } from './catalogue.ts';
import { FlagReader } from './read.ts';
import type { FlagEdit } from './refusals.ts';
import type { WireFlag } from './wire.ts';
import { FlagWriter } from './write.ts';

/** It names no dependants: LaunchDarkly's list of them is in beta and lags behind writes. */
export function flagAdapter(session: Session): Adapter<Flag, WireFlag> {
  const catalogue = session.shared(Catalogue);
  const reader = new FlagReader(session, catalogue);
  const writer = new FlagWriter(session, catalogue, reader);
  return {
    list: (environments) => reader.list(environments),
    get: (keys, environments) => reader.get(keys, environments),
    preview: (edit) => writer.preview(withTarget(edit)),
    write: (edit, context) => writer.write(withTarget(edit), context),
  };
}

function withTarget({ target, ...edit }: Edit<Flag, WireFlag>): FlagEdit {
  if (!target) throw new Error(`${edit.address} was to be deleted, but a flag is only ever archived.`);
  return { ...edit, target };
}
