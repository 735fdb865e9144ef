// Checks the state that the plan would leave. A fault that the plan brings in refuses the step that brings it; one
// that is already live is a warning, so that a fresh import always plans clean.
import { type Address, resourceOf, within } from '../../model/address.ts';
import { specOf } from '../../model/change.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { Fault } from '../../model/kind.ts';
import type { FieldPath } from '../../model/resource.ts';
import { joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { type BrokenReference, brokenReferences, describeLack, wayOut } from './broken-references.ts';
import type { DiffInput } from './states.ts';
import { takesAway, touches } from './order.ts';
import { type DiffStep, isRestoration } from './steps.ts';
import type { Block } from '../types.ts';
import type { ResourceGraph } from './graph.ts';

export interface Integrity {
  readonly refusals: Map<DiffStep, Block[]>;
  readonly warnings: Note[];
}

interface Refusal {
  readonly step: DiffStep;
  readonly reason: Sentence;
  readonly path?: FieldPath;
}

interface Outlook {
  readonly before: ResourceGraph;
  readonly after: ResourceGraph;
  readonly input: DiffInput;
  readonly stepsAt: (address: Address) => readonly DiffStep[];
}

export function checkIntegrity(
  steps: readonly DiffStep[],
  before: ResourceGraph,
  after: ResourceGraph,
  input: DiffInput,
): Integrity {
  const byResource = groupBy(steps, (step) => step.resource.address);
  const outlook: Outlook = { before, after, input, stepsAt: (address) => byResource.get(resourceOf(address)) ?? [] };
  const broken = brokenReferences(before, after, input);
  const refusals = [
    ...broken.flatMap((each) => broughtIn(each, outlook)),
    ...stillUsed(broken, outlook),
    ...namedInTheArchive(outlook),
    ...steps.flatMap(unwritable),
    ...[...byResource.values()].flatMap((own) => unsound(own, outlook)),
  ];
  return {
    refusals: new Map([...groupBy(refusals, ({ step }) => step)].map(([step, own]) => [step, own.map(asBlock)])),
    warnings: broken.flatMap((each) => alreadyLive(each, outlook)),
  };
}

function asBlock({ step, reason, path }: Refusal): Block {
  return { by: 'refused', reason, place: step.resource.declared?.source.locate(path) };
}

function broughtIn(broken: BrokenReference, { before, input, stepsAt }: Outlook): Refusal[] {
  const { owner, reference } = broken;
  if (before.holds(owner, reference)) return [];
  const step = stepsAt(owner).findLast(
    (each) => touches(each, reference.from) || each.phase === 'prepare' || isRestoration(each),
  );
  const reason = say`${describeLack(broken, input)}. ${wayOut(reference, input)}`;
  return step ? [{ step, reason, path: reference.from }] : [];
}

function alreadyLive(broken: BrokenReference, outlook: Outlook): Note[] {
  const { before, input } = outlook;
  const address = within(broken.owner, broken.reference.from.environment);
  if (!input.declared.has(broken.owner) || !input.covers(address)) return [];
  if (!before.holds(broken.owner, broken.reference) || removers(broken, outlook).length > 0) return [];
  return [{ address, level: 'warning', message: say`${describeLack(broken, input)}. It is so at the vendor already.` }];
}

function removers({ reference }: Pick<BrokenReference, 'reference'>, { stepsAt }: Outlook): DiffStep[] {
  return stepsAt(reference.to).filter((step) => takesAway(step, reference));
}

function stillUsed(broken: readonly BrokenReference[], outlook: Outlook): Refusal[] {
  const uses = broken.flatMap((each) => {
    const { environment, field } = each.reference.from;
    return removers(each, outlook).map((step) => ({ step, user: `${within(each.owner, environment)} (${field})` }));
  });
  return [...groupBy(uses, ({ step }) => step)].map(([step, own]) => {
    const what = plain(step.action === 'remove' ? 'It' : 'What this removes');
    const users = listed(unique(own.map(({ user }) => user)));
    return { step, reason: say`${what} is still used by ${users}. Remove those uses first, or in the same change.` };
  });
}

/** What is archived keeps its rules, so the vendor may refuse to delete what they name. */
function namedInTheArchive(outlook: Outlook): Refusal[] {
  const uses = [...outlook.after.resources.keys()].flatMap((owner) =>
    outlook.after
      .dormantReferencesOf(owner)
      .flatMap((reference) => (reference.weak ? [] : removers({ reference }, outlook)))
      .filter(({ action, resource }) => action === 'remove' && !resource.kind.archives)
      .map((step) => ({ step, owner })),
  );
  return [...groupBy(uses, ({ step }) => step)].map(([step, own]) => ({
    step,
    reason: say`It is still named in the archive, by ${listed(unique(own.map(({ owner }) => owner)))}. Remove those uses before archiving, delete what is archived at the vendor, or list this under "unmanaged".`,
  }));
}

/** Changes that cannot be written, whatever the rest of the plan does. */
function unwritable(step: DiffStep): Refusal[] {
  return step.differences.flatMap((each) => {
    const fixed = specOf(step.resource.kind, each).fixed && step.action !== 'create';
    const reason = fixed ? say`${each.field} is set at creation and cannot be changed. Use a new key.` : each.refusal;
    return reason ? [{ step, reason, path: each }] : [];
  });
}

/** Faults in one resource as its steps would leave it. None of them holds up a turn-off. */
function unsound(steps: readonly [DiffStep, ...DiffStep[]], outlook: Outlook): Refusal[] {
  const { address, kind, sides } = steps[0].resource;
  const target = outlook.after.resources.get(address);
  const faults = [...((target && kind.check?.(target, sides.live)) ?? []), ...cycles(address, outlook)];
  const writes = steps.filter((step) => step.phase !== 'turn-off');
  return faults.flatMap((fault) => {
    const step = writes.find((each) => touches(each, fault)) ?? writes[0];
    return step ? [{ step, reason: fault.message, path: fault }] : [];
  });
}

/** The files hold no cycle by themselves, but they can close one with what was set at the vendor. */
function cycles(owner: Address, { before, after }: Outlook): Fault[] {
  return after.referencesOf(owner).flatMap((reference) => {
    if (reference.weak || reference.cascades || reference.to === owner || before.holds(owner, reference)) return [];
    const start = within(owner, reference.from.environment);
    const reached = after.reach([reference]);
    if (!reached.has(start)) return [];
    const path: Address[] = [];
    for (let at: Address | undefined = start; at !== undefined; at = reached.get(at)) path.unshift(at);
    const message = say`This closes a cycle: ${joined([start, ...path], ' → ')}. Remove one link.`;
    return [{ ...reference.from, message }];
  });
}
