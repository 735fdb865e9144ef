import pLimit from 'p-limit';
import { within } from '../../model/address.ts';
import { creates } from '../../model/change.ts';
import { groupBy, unique } from '../../model/json.ts';
import type { Resource, Unit } from '../../model/resource.ts';
import { say } from '../../model/sentence.ts';
import type { Evidence } from '../../plan/checks/evidence.ts';
import type { ChangeSet } from '../../plan/diff/index.ts';
import { afterStep, type DiffStep } from '../../plan/diff/steps.ts';
import { isFailedRead, isWithheld, whyUnread } from '../../providers/errors.ts';
import type { Adapter, Edit, PendingQuery, Preview, Provider } from '../../providers/provider.ts';
import type { Urgency } from '../../providers/urgency.ts';

const AT_ONCE = 4;

/** Asks the provider which requests each step would take, and what is pending at the vendor for these resources. */
export async function previewSteps(
  { steps, resources, refusals, input }: ChangeSet,
  provider: Provider,
  urgency: Urgency,
  isUnattended?: boolean,
): Promise<Pick<Evidence, 'previews' | 'withdrawals' | 'notes'>> {
  const edits = [...groupBy(steps, (step) => step.resource).values()].flatMap(editsOf);
  const previewed = await pLimit(AT_ONCE).map(edits, async ({ step, edit }) => {
    const preview = refusals.has(step)
      ? { requests: [] }
      : await previewOf(edit, provider.adapter(step.resource.kind.name), urgency);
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
  const query: PendingQuery = {
    edits: previewed.map(({ edit, preview }) => ({ ...edit, approval: preview.approval })),
    drifted,
    covers: (address) => inScope.has(address),
    isUnattended,
  };
  const pending = input.scope.validFiles ? { notes: [], withdrawals: [] } : await pendingChangesOf(provider, query);
  return {
    previews: new Map(previewed.map(({ edit, preview }) => [edit.id, preview])),
    withdrawals: pending.withdrawals,
    notes: [...previewed.flatMap(({ preview }) => preview.notes ?? []), ...pending.notes],
  };
}

/** A preview that fails stops nothing, since the write checks again. But a right that is missing now will be missing then. */
async function previewOf(edit: Edit, adapter: Adapter, urgency: Urgency): Promise<Preview> {
  try {
    return (await urgency.sideRead('previews', () => adapter.preview(edit))) ?? { requests: [] };
  } catch (error) {
    if (!isFailedRead(error)) throw error;
    if (isWithheld(error) && edit.phase !== 'turn-off') return { requests: [], refusal: say`${error.message}` };
    const message = say`could not be checked with the vendor, so it may yet be refused or need approval. ${whyUnread(error)}`;
    return { requests: [], notes: [{ address: edit.address, level: 'warning', message }] };
  }
}

/** What is pending at the vendor only informs, so a failure to read it becomes a note. */
export async function pendingChangesOf(
  provider: Provider,
  query: PendingQuery,
): ReturnType<Provider['pendingChanges']> {
  try {
    return await provider.pendingChanges(query);
  } catch (error) {
    if (!isFailedRead(error)) throw error;
    const message = say`What is pending at the vendor could not be read, so no approval request is withdrawn. ${whyUnread(error)}`;
    return { notes: [{ level: 'warning', message }], withdrawals: [] };
  }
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
