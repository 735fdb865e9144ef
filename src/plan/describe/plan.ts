// Turns a change set into a plan: plain JSON, with every change put into words.
import { parseAddress } from '../../model/address.ts';
import { creates, restores } from '../../model/change.ts';
import type { Config } from '../../model/config.ts';
import { groupBy } from '../../model/json.ts';
import type { Note } from '../../model/step.ts';
import { environmentsRemovedBy } from '../diff/containers.ts';
import type { ChangeSet } from '../diff/index.ts';
import { saysTheSame } from '../diff/sides.ts';
import type { EarlierFiles } from '../diff/states.ts';
import { unreadKindNotes } from '../diff/unread.ts';
import type { DiffStep } from '../diff/steps.ts';
import { thirdValueLines } from '../laws/no-third-value.ts';
import { sentChanges } from '../sent-changes.ts';
import { type Plan, PLAN_VERSION, type Step, type Totals } from '../types.ts';
import { describeChanges } from './changes.ts';
import { driftOf } from './drift.ts';
import { consequenceLines, resourceNotes, unmanagedReachLines } from './notes.ts';
import { overriddenTemplateNotes } from './overrides.ts';
import { renameNotes } from './renames.ts';
import { servedBySteps } from './served.ts';
import { templatesBehind } from './templates.ts';
import { beyondValueEdits, valueEditLines } from './value-edits.ts';

/** The parts of a step that the checks supply. */
type Checked = Pick<Step, 'blocks' | 'lifted' | 'requests' | 'approval'>;

/** The plan has no impact, objections or withdrawals yet, since those come from evidence. */
export function describePlan(
  changeSet: ChangeSet,
  { provider, project, environments }: Config,
  commit: string | undefined,
  checked: (step: DiffStep) => Checked,
): Plan {
  const { input, resources } = changeSet;
  const { desired, live, scope } = input;
  const served = servedBySteps(changeSet.steps, environments, input);
  const steps = changeSet.steps.map((step) => ({
    ...describeStep(step, changeSet, checked(step)),
    served: served.get(step)?.length ? served.get(step) : undefined,
  }));
  const removed = environmentsRemovedBy(changeSet.steps);
  const outlastsPlan = ({ address = '' }: Note): boolean => !removed.includes(parseAddress(address).environment ?? '');
  return {
    version: PLAN_VERSION,
    provider,
    project,
    createdAt: input.now,
    commit,
    files: desired.digest,
    scope: { only: scope.only, since: desired.since?.commit, revertDrift: scope.revertDrift },
    live: true,
    environments: environments.flatMap((key) => live.environments.filter((each) => each.key === key)),
    changed: desired.since?.changed,
    changedUnits: desired.since?.changedUnits,
    diagnostics: desired.diagnostics,
    steps,
    drift: scope.revertDrift ? [] : resources.flatMap((resource) => driftOf(resource, ['drift'], input)),
    totals: totalsOf(changeSet, steps),
    withdrawals: [],
    impact: [],
    objections: [],
    notes: [
      ...overriddenTemplateNotes(input),
      ...unreadKindNotes(input.live.failures, (name) => resources.some(({ kind }) => kind.name === name)),
      ...resources.flatMap((resource) => resourceNotes(resource, input)).filter(outlastsPlan),
      ...renameNotes(changeSet.steps),
      ...changeSet.warnings,
    ],
  };
}

function describeStep(step: DiffStep, { input, needs, unsafe, after }: ChangeSet, checked: Checked): Step {
  const { id, address, action, phase, changes, resource } = step;
  return {
    id,
    address,
    action,
    phase,
    lines: [
      ...valueEditLines(step, input),
      ...describeChanges(
        resource.address,
        sentChanges(address, beyondValueEdits(step, input), input.capabilities),
        input,
        'present',
      ),
      ...unmanagedReachLines(step, input),
      ...thirdValueLines(step, unsafe),
      ...consequenceLines(step, after),
    ],
    changes: sentChanges(address, changes, input.capabilities),
    needs: (needs.get(step) ?? []).map((needed) => needed.id),
    ...checked,
    earlier: wasPendingAt(input.desired.since, step) || undefined,
    templates: templatesBehind(step),
    // Finding a position parses the file again, so only a blocked step gets one.
    place: checked.blocks.length > 0 ? resource.declared?.source.locate(changes[0]) : undefined,
  };
}

/** True if the earlier files already asked for everything that the step writes. */
function wasPendingAt(since: EarlierFiles | undefined, { resource, changes, differences, action }: DiffStep): boolean {
  if (!since) return false;
  const [before, now] = [since.declared.get(resource.address), resource.declared];
  if (action === 'remove' && !now) return !before;
  // What someone removed at the vendor is brought back only for the sake of the edit to its file.
  const bringsBack = differences.some((each) => each.verdict === 'conflict' && (creates(each) || restores(each)));
  if (bringsBack && since.changed.includes(resource.address)) return false;
  return changes.every(({ environment, field }) => saysTheSame(before, now, { environment, field }));
}

function totalsOf({ resources, steps: diffSteps, input }: ChangeSet, steps: readonly Step[]): Totals {
  const blocked = new Set(steps.filter((step) => step.blocks.length > 0).map((step) => step.id));
  const changed = [...groupBy(diffSteps, (step) => step.resource).values()];
  const actions = changed.map((own) => {
    if (own.some((step) => step.action === 'create')) return 'create';
    return own.some((step) => step.action === 'remove') ? 'remove' : 'update';
  });
  const count = (action: Step['action']): number => actions.filter((each) => each === action).length;
  const drifted = resources.filter(({ differences }) => differences.some(({ verdict }) => verdict === 'drift'));
  return {
    create: count('create'),
    update: count('update'),
    remove: count('remove'),
    blocked: changed.filter((own) => own.some((step) => blocked.has(step.id))).length,
    drift: input.scope.revertDrift ? 0 : drifted.length,
    unchanged: resources.filter(({ sides, differences }) => sides.desired && differences.length === 0).length,
  };
}
