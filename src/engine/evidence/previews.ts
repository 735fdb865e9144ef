import pLimit from 'p-limit';
import { targetOf } from '../../apply/preconditions.ts';
import { type Address, within } from '../../model/address.ts';
import { creates } from '../../model/change.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import type { Note, Withdrawal } from '../../model/step.ts';
import type { DiffStep } from '../../plan/diff/steps.ts';
import type { Edit, Preview } from '../../providers/provider.ts';
import type { Situation } from '../build-plan.ts';

export interface Review {
  /** By step id. */
  readonly steps: ReadonlyMap<string, Preview>;
  readonly notes: readonly Note[];
  readonly withdrawals: readonly Withdrawal[];
}

const AT_ONCE = 4;

/** Asks the provider what each step would take, and what is pending at the vendor around the plan. */
export async function reviewDraft({ draft, provider }: Situation): Promise<Review> {
  const edits = [...groupBy(draft.steps, (step) => step.resource).values()].flatMap(editsOf);
  const limit = pLimit(AT_ONCE);
  const reviews = await Promise.all(
    edits.map(({ step, edit }) =>
      limit(async (): Promise<Preview> =>
        draft.refusals.has(step) ? { requests: [] } : provider.adapter(step.resource.kind.name).preview(edit),
      ),
    ),
  );

  const drifted = draft.resources.flatMap(({ address, live, differences }) => {
    const scopes = unique(
      differences.filter(({ verdict }) => verdict === 'drift').map(({ environment }) => environment),
    );
    return scopes.map((scope) => ({ address: within(address, scope), live }));
  });
  const planned = new Set<Address>(
    draft.resources.flatMap(({ address, lifecycles }) =>
      lifecycles.flatMap(({ units }) => units.map((scope) => within(address, scope))),
    ),
  );
  const survey = await provider.pendingChanges({
    edits: edits.map(({ edit }, index) => ({ ...edit, approval: reviews[index]?.approval })),
    drifted,
    covers: (address) => planned.has(address),
  });
  return {
    steps: new Map(edits.map(({ step }, index) => [step.id, reviews[index] ?? { requests: [] }])),
    notes: [...reviews.flatMap(({ notes = [] }) => notes), ...survey.notes],
    withdrawals: survey.withdrawals,
  };
}

/** One resource's steps, each starting from where the earlier ones leave it. */
function editsOf(steps: readonly DiffStep[]): { step: DiffStep; edit: Edit }[] {
  const born = new Set<string | undefined>();
  let state: Resource | undefined = steps[0]?.resource.live;
  return steps.map((step) => {
    const { id, address, action, phase, changes, resource } = step;
    const isNew = born.has(undefined) || changes.some(({ environment }) => born.has(environment));
    const live = isNew ? undefined : resource.live && { ...resource.live, ...state };
    state = targetOf(step, state);
    for (const { environment } of changes.filter(creates)) born.add(environment);
    return { step, edit: { id, address, action, phase, changes, live, target: state } };
  });
}
