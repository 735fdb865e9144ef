import { equal, own } from '../../../model/json.ts';
import { gatesOf } from '../approvals/gate.ts';
import type { Session } from '../session.ts';
import { mayBeServed } from '../targeting/uses.ts';
import type { Catalogue } from './catalogue.ts';
import type { LiveFlag } from './decode.ts';
import type { FlagEdit } from './refusals.ts';
import { variationEdits } from './settings.ts';

/**
 * The environment that asks for approval of an edit to a whole flag. A new value needs that of one which serves the
 * variation, and new defaults that of any. A variation is removed only once nothing serves it, which needs none.
 */
export async function gateOfSettings(
  session: Session,
  catalogue: Catalogue,
  edit: FlagEdit,
  live: LiveFlag,
): Promise<string | undefined> {
  const { target, changes } = edit;
  const { pairs } = variationEdits({ live: live.fields, target: target.fields, changes });
  const edited = pairs.flatMap(([before, after], index) => (after && !equal(before.value, after.value) ? index : []));
  const changesDefaults = changes.some(({ field }) => field === 'defaults');
  if (edited.length === 0 && !changesDefaults) return undefined;

  const gates = await gatesOf(session, edit);
  if (changesDefaults) return gates[0];
  const { environments } = await catalogue.including(live.native, gates);
  // An environment that the token may not view could serve anything.
  return gates.find((key) => edited.some((index) => mayBeServed(own(environments, key) ?? { fallthrough: {} }, index)));
}
