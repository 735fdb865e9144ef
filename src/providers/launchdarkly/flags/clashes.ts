// LaunchDarkly refuses a write after which a pending schedule or approval request would fail. Those name rules, clauses
// and variations by id, so a plan can tell which writes take away something that they name.
import { addressOf } from '../../../model/address.ts';
import { own } from '../../../model/json.ts';
import { joined, say, type Sentence } from '../../../model/sentence.ts';
import { unlessItFails } from '../../errors.ts';
import { unitOf } from '../approvals/gate.ts';
import { lastingRequests, linkOf } from '../approvals/requests.ts';
import type { Instruction, Patch } from '../patch.ts';
import { knownSchedules } from '../schedules.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import { ruleChange } from '../targeting/rule-list.ts';
import type { LiveFlag } from './decode.ts';
import type { FlagEdit } from './refusals.ts';

/** Refuses an edit that removes what a pending change names, or that archives a flag which has one. */
export async function clashOf(
  session: Session,
  edit: FlagEdit,
  live: LiveFlag,
  patches: readonly Patch[],
): Promise<Sentence | undefined> {
  const ids = removedIds(edit, live, patches);
  if (ids.length === 0 && edit.action !== 'remove') return undefined;
  const breaks = ({ instructions = [] }: { readonly instructions?: readonly Instruction[] }): boolean =>
    edit.action === 'remove' || ids.some((id) => JSON.stringify(instructions).includes(JSON.stringify(id)));

  const { key, environment } = unitOf(edit);
  const environments =
    environment === undefined ? (await session.environments()).map((each) => each.key) : [environment];
  const specifiers = environments.map((each) => specifierOf(session, addressOf(live, each)));
  // What cannot be read is left for LaunchDarkly to refuse.
  const [schedules = [], requests = []] = await Promise.all([
    unlessItFails(Promise.all(environments.map((each) => knownSchedules(session, key, each)))),
    unlessItFails(lastingRequests(session)),
  ]);
  const broken = [
    ...schedules
      .flat()
      .filter(breaks)
      .map(({ words }) => words),
    ...requests
      .filter((request) => specifiers.includes(request.resourceId ?? '') && breaks(request))
      .map(({ _id }) => say`the approval request ${_id} (${linkOf(session, edit.address)})`),
  ];
  if (broken.length === 0) return undefined;
  return say`It would break ${joined(broken, ', and ')}. Apply or delete that in LaunchDarkly first.`;
}

function removedIds(edit: FlagEdit, live: LiveFlag, patches: readonly Patch[]): string[] {
  const { environment = '' } = unitOf(edit);
  const [wire, before, after] = [
    own(live.native.environments, environment),
    own(live.environments, environment),
    own(edit.target.environments, environment),
  ];
  const rules = ruleChange(wire?.rules, before?.rules, after?.rules);
  const instructions = patches.flatMap((patch) => ('instructions' in patch ? patch.instructions : []));
  return [
    ...rules.live.filter((rule) => !rules.next.some(({ was }) => was === rule)).map((rule) => rule.wire._id),
    ...instructions.flatMap(({ kind, clauseIds, variationId }) =>
      kind === 'removeVariation' ? variationId : clauseIds,
    ),
  ].filter((id) => typeof id === 'string');
}
