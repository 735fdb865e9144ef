import pLimit from 'p-limit';
import { within } from '../../model/address.ts';
import { creates } from '../../model/change.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { Resource, Unit } from '../../model/resource.ts';
import type { Evidence } from '../../plan/checks/evidence.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import { afterStep, type DiffStep } from '../../plan/diff/steps.ts';
import type { Edit, Preview, Provider } from '../../providers/provider.ts';

const AT_ONCE = 4;

/** Asks the provider which requests each step would take, and what is pending at the vendor for these resources. */
export async function previewSteps(
  { steps, resources, refusals }: ChangeSet,
  provider: Provider,
): Promise<Pick<Evidence, 'previews' | 'withdrawals' | 'notes'>> {
  const edits = [...groupBy(steps, (step) => step.resource).values()].flatMap(editsOf);
  const previewed = await pLimit(AT_ONCE).map(edits, async ({ step, edit }) => {
    const adapter = provider.adapter(step.resource.kind.name);
    const preview: Preview = refusals.has(step) ? { requests: [] } : await adapter.preview(edit);
    return { edit, preview };
  });

  const drifted = resources.flatMap(({ address, live, differences }) => {
    const units = unique(
      differences.filter(({ verdict }) => verdict === 'drift').map(({ environment }) => environment),
    );
    return units.map((unit) => ({ address: within(address, unit), live }));
  });
  const inScope = new Set(
    resources.flatMap(({ address, lifecycles }) =>
      lifecycles.flatMap(({ units }) => units.map((unit) => within(address, unit))),
    ),
  );
  const pending = await provider.pendingChanges({
    edits: previewed.map(({ edit, preview }) => ({ ...edit, approval: preview.approval })),
    drifted,
    covers: (address) => inScope.has(address),
  });
  return {
    previews: new Map(previewed.map(({ edit, preview }) => [edit.id, preview])),
    withdrawals: pending.withdrawals,
    notes: [...previewed.flatMap(({ preview }) => preview.notes ?? []), ...pending.notes],
  };
}

/** Turns one resource's steps into edits, each starting from the state that the earlier ones leave. */
function editsOf(steps: readonly DiffStep[]): { step: DiffStep; edit: Edit }[] {
  const created = new Set<Unit>();
  let state: Resource | undefined = steps[0]?.resource.live;
  return steps.map((step) => {
    const { id, address, action, phase, changes, resource } = step;
    const isNew = created.has(undefined) || changes.some(({ environment }) => created.has(environment));
    const live = isNew ? undefined : resource.live && { ...resource.live, ...state };
    state = afterStep(step, state);
    for (const { environment } of changes.filter(creates)) created.add(environment);
    return { step, edit: { id, address, action, phase, changes, live, target: state } };
  });
}
