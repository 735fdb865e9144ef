// Checks the state that the steps would leave. A step that would bring in a fault is refused. A fault that is live
// already gets only a warning, so that a fresh import always gives a clean plan.
import { type Address, resourceOf, within } from '../../model/address.ts';
import { specOf } from '../../model/change.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { Fault } from '../../model/kind.ts';
import type { FieldPath } from '../../model/resource.ts';
import { joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { moment } from '../../model/time.ts';
import { scheduledReferences } from '../schedule/references.ts';
import { type BrokenReference, brokenReferences, describeLack, wayOut } from './broken-references.ts';
import { containerRefusals } from './containers.ts';
import type { DiffInput } from './states.ts';
import { takesAway, touches } from './order.ts';
import { type DiffStep, isRestoration } from './steps.ts';
import { stepsLackingReads } from './unread.ts';
import type { Block } from '../types.ts';
import type { ResourceGraph } from './graph.ts';

export interface Integrity {
  readonly refusals: Map<DiffStep, Block[]>;
  readonly warnings: Note[];
}

interface StepRefusal {
  readonly step: DiffStep;
  readonly reason: Sentence;
  readonly path?: FieldPath;
}

interface IntegrityContext {
  readonly before: ResourceGraph;
  readonly after: ResourceGraph;
  readonly input: DiffInput;
  readonly stepsAt: (address: Address) => readonly DiffStep[];
}

const IN_TWO_MERGES = say`Keep both for now, merge a change that takes out those uses, and then remove both.`;

export function checkIntegrity(
  steps: readonly DiffStep[],
  before: ResourceGraph,
  after: ResourceGraph,
  input: DiffInput,
): Integrity {
  const byResource = groupBy(steps, (step) => step.resource.address);
  const context: IntegrityContext = {
    before,
    after,
    input,
    stepsAt: (address) => byResource.get(resourceOf(address)) ?? [],
  };
  const broken = brokenReferences(before, after, input);
  const refusals = [
    ...stepsLackingReads(steps, before, after, input),
    ...containerRefusals(steps, input),
    ...broken.flatMap((each) => newlyBroken(each, context)),
    ...stillUsed(broken, steps, context),
    ...namedInTheArchive(context),
    ...steps.flatMap(unwritable),
    ...[...byResource.values()].flatMap((own) => invalidResult(own, context)),
  ];
  return {
    refusals: new Map([...groupBy(refusals, ({ step }) => step)].map(([step, own]) => [step, own.map(asBlock)])),
    warnings: broken.flatMap((each) => alreadyLive(each, context)),
  };
}

function asBlock({ step, reason, path }: StepRefusal): Block {
  return { by: 'refused', reason, place: step.resource.declared?.source.locate(path) };
}

/** Refuses the step that adds a reference to something which will not be there. */
function newlyBroken(broken: BrokenReference, { before, input, stepsAt }: IntegrityContext): StepRefusal[] {
  const { owner, reference } = broken;
  if (before.holds(owner, reference)) return [];
  const step = stepsAt(owner).findLast(
    (each) => touches(each, reference.from) || each.phase === 'prepare' || isRestoration(each),
  );
  const reason = say`${describeLack(broken, input)}. ${wayOut(reference, input)}`;
  return step ? [{ step, reason, path: reference.from }] : [];
}

function alreadyLive(broken: BrokenReference, context: IntegrityContext): Note[] {
  const { before, input } = context;
  const address = within(broken.owner, broken.reference.from.environment);
  if (!input.desired.declared.has(broken.owner) || !input.desired.covers(address)) return [];
  if (!before.holds(broken.owner, broken.reference) || removers(broken, context).length > 0) return [];
  return [{ address, level: 'warning', message: say`${describeLack(broken, input)}. It is so at the vendor already.` }];
}

/** The steps that take away what a reference points to. */
function removers({ reference }: Pick<BrokenReference, 'reference'>, { stepsAt }: IntegrityContext): DiffStep[] {
  return stepsAt(reference.to).filter((step) => takesAway(step, reference));
}

/** Refuses the removal of something that is still referred to, or that a milestone will refer to. */
function stillUsed(
  broken: readonly BrokenReference[],
  steps: readonly DiffStep[],
  context: IntegrityContext,
): StepRefusal[] {
  const uses = broken.flatMap((each) => {
    const { environment, field } = each.reference.from;
    return removers(each, context).map((step) => ({ step, user: `${within(each.owner, environment)} (${field})` }));
  });
  return [...groupBy([...uses, ...usesByMilestones(steps, context)], ({ step }) => step)].map(([step, own]) => {
    const what = plain(step.action === 'remove' ? 'It' : 'What this removes');
    const users = listed(unique(own.map(({ user }) => user)));
    return { step, reason: say`${what} is still used by ${users}. Remove those uses first, or in the same change.` };
  });
}

function usesByMilestones(steps: readonly DiffStep[], context: IntegrityContext): { step: DiffStep; user: string }[] {
  if (!steps.some(({ phase }) => phase === 'clean-up')) return [];
  return scheduledReferences(context.input.desired)
    .filter(({ owner, reference }) => resourceOf(reference.to) !== owner && !context.after.holds(owner, reference))
    .flatMap((each) => {
      const user = `${within(each.owner, each.reference.from.environment)} (the milestone of ${moment(each.at)})`;
      return removers(each, context).map((step) => ({ step, user }));
    });
}

/**
 * Refuses to remove what an archived flag names: the flag keeps its rules, and the vendor may count them as a use. If
 * this plan is the one that archives the flag, that is refused too, because its rules could not be edited afterwards.
 */
function namedInTheArchive(context: IntegrityContext): StepRefusal[] {
  const { after, input, stepsAt } = context;
  const uses = [...after.resources.keys()].flatMap((owner) =>
    after
      .archivedReferencesOf(owner)
      .flatMap((reference) => (reference.weak ? [] : removers({ reference }, context)))
      .filter(({ resource }) => resource.address !== owner)
      .filter(({ resource }) => !input.capabilities.freedByArchiving?.includes(resource.kind.name))
      .map((removal) => ({ removal, owner, archiving: stepsAt(owner).find(({ action }) => action === 'remove') })),
  );
  // The advice is to keep both, so a segment's copies in the other environments stay too.
  const affected = uses.flatMap((use) => {
    const { removal, archiving } = use;
    if (!archiving || removal.action !== 'remove') return [use];
    const copies = stepsAt(removal.address).filter(({ action }) => action === 'remove');
    return copies.map((copy) => ({ ...use, removal: copy }));
  });
  const removals = [...groupBy(affected, ({ removal }) => removal)].map(([step, own]) => {
    const what = plain(step.action === 'remove' ? 'It' : 'What this removes');
    const owners = listed(unique(own.map(({ owner }) => owner)));
    const reason = own.every(({ archiving }) => archiving)
      ? say`${what} would still be named in the archive, by ${owners}. ${IN_TWO_MERGES}`
      : say`${what} is still named in the archive, by ${owners}. Delete what is archived at the vendor, or list this under "unmanaged".`;
    return { step, reason };
  });
  const archivings = [...groupBy(uses, ({ archiving }) => archiving)].flatMap(([step, own]) => {
    const named = listed(unique(own.map(({ removal }) => removal.address)));
    const reason = say`In the archive it would still name ${named}, which could then not be removed. ${IN_TWO_MERGES}`;
    return step ? [{ step, reason }] : [];
  });
  return [...removals, ...archivings];
}

/** Refuses changes that can never be written, such as one to a field that is fixed at creation. */
function unwritable(step: DiffStep): StepRefusal[] {
  return step.differences.flatMap((each) => {
    const fixed = specOf(step.resource.kind, each).fixed && step.action !== 'create';
    const reason = fixed ? say`${each.field} is set at creation and cannot be changed. Use a new key.` : each.refusal;
    return reason ? [{ step, reason, path: each }] : [];
  });
}

/** Refuses a step if the resource that its steps leave would be invalid. A turn-off is never the one refused. */
function invalidResult(steps: readonly [DiffStep, ...DiffStep[]], context: IntegrityContext): StepRefusal[] {
  const { address, kind, sides } = steps[0].resource;
  const target = context.after.resources.get(address);
  const changes = steps.flatMap((step) => step.changes);
  const faults = [...((target && kind.check?.(target, sides.live, changes)) ?? []), ...cycles(address, context)];
  const writes = steps.filter((step) => step.phase !== 'turn-off');
  return faults.flatMap((fault) => {
    const step = writes.find((each) => touches(each, fault)) ?? writes[0];
    return step ? [{ step, reason: fault.message, path: fault }] : [];
  });
}

/** Finds cycles that a new reference closes. Validation has ruled them out within the files, but not through live. */
function cycles(owner: Address, { before, after }: IntegrityContext): Fault[] {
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
