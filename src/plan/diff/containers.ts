// A container is a resource that others live in: the project, or an environment. One that is absent at the vendor is
// either new, so that the plan fills it, or was deleted there, so that nothing in it can be written.
import { type Address, parseAddress } from '../../model/address.ts';
import { creates } from '../../model/change.ts';
import { CONFIG_FILE } from '../../model/config.ts';
import { unique } from '../../model/json.ts';
import { type Recorded, withoutEnvironment } from '../../model/record.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { kindNamed } from '../../kinds/index.ts';
import { diffResource } from './resource.ts';
import { type AbsentContainer, type DiffInput, holds } from './states.ts';
import type { DiffStep } from './steps.ts';

/** Decides what each absent container is. The base then forgets what earlier environments of a new one's key held. */
export function withContainers(given: DiffInput): DiffInput {
  // The project comes first, since its deletion explains that of its environments.
  return (given.containers ? [] : (given.live.absent ?? [])).reduce((input, container) => {
    const isDeleted = input.base.records.has(container.address) && !isCreatedAgain(container, input);
    const containers = [...(input.containers ?? []), { ...container, isDeleted }];
    const { environment } = container;
    if (isDeleted || environment === undefined) return { ...input, containers };
    const records = [...input.base.records].map(
      ([address, record]) => [address, bornAgain(record, environment)] as const,
    );
    return { ...input, containers, base: { ...input.base, records: new Map(records) } };
  }, given);
}

function isCreatedAgain({ address }: AbsentContainer, input: DiffInput): boolean {
  const { differences } = diffResource(address, input);
  return differences.some((each) => creates(each) && (each.verdict !== 'drift' || input.scope.revertDrift));
}

/** `unborn` outlasts this run, so that an apply which dies or leaves the resource out causes no takeover. */
function bornAgain(record: Recorded, environment: string): Recorded {
  if (record.removed || Object.keys(kindNamed(record.kind).environmentFields).length === 0) return record;
  return { ...withoutEnvironment(record, environment), unborn: unique([...(record.unborn ?? []), environment]) };
}

/** The environment that a step creates, changes or removes, if its resource is one. */
function environmentOf({ resource: { kind, address } }: DiffStep): string | undefined {
  return kind.contains === 'environment' ? parseAddress(address).key : undefined;
}

/** The environments that these steps delete. */
export function environmentsRemovedBy(steps: readonly DiffStep[]): string[] {
  return steps.flatMap((step) => (step.action === 'remove' ? (environmentOf(step) ?? []) : []));
}

/** The absent containers that a step writes into. */
function absentAround({ resource, changes }: DiffStep, { containers = [] }: DiffInput): AbsentContainer[] {
  return containers.filter((each) => changes.some(({ environment }) => holds(each, resource.kind, environment)));
}

/** Adds what steps wait for because of containers. */
export function withContainerNeeds(
  needs: ReadonlyMap<DiffStep, readonly DiffStep[]>,
  input: DiffInput,
): ReadonlyMap<DiffStep, readonly DiffStep[]> {
  const steps = [...needs.keys()];
  const ofContainers = steps.filter(({ resource }) => resource.kind.contains);
  if (ofContainers.length === 0) return needs;
  const creations = ofContainers.filter(({ action }) => action === 'create');
  const going = environmentsRemovedBy(ofContainers);
  const oneStays = input.live.environments.some(
    ({ key }) => !going.includes(key) && !input.containers?.some(({ environment }) => environment === key),
  );

  const needsOf = (step: DiffStep): DiffStep[] => {
    const around = absentAround(step, input).map(({ address }) => address);
    const environment = environmentOf(step);
    // A project keeps at least one environment.
    const isLastRemoval = environment !== undefined && step.action === 'remove' && !oneStays;
    return [
      ...creations.filter(({ address }) => around.includes(address) || isLastRemoval),
      ...(environment !== undefined && loosensReview(step)
        ? steps.filter((each) => isReviewedIn(environment, each))
        : []),
    ];
  };
  return new Map(steps.map((step) => [step, unique([...(needs.get(step) ?? []), ...needsOf(step)])]));
}

/**
 * Such a step waits until the plan's other changes there are written. If it only came last, the next apply would write
 * those that are pending without their review.
 */
function loosensReview({ phase, resource, changes }: DiffStep): boolean {
  return phase === 'approvals' && changes.some((change) => resource.kind.fields[change.field]?.sensitive?.(change));
}

function isReviewedIn(key: string, { resource, changes }: DiffStep): boolean {
  const hasTargeting = Object.keys(resource.kind.environmentFields).length > 0;
  return hasTargeting && changes.some(({ environment = key }) => environment === key);
}

const LOOSENS_ONLY_IN_FULL = say`Approvals are loosened only after the changes that wait for their review, and --only may hide some of those. Run without it.`;

/**
 * Refuses to write into a container that the plan does not create, to remove an environment that is managed, and to loosen
 * approvals in a narrowed run.
 */
export function containerRefusals(
  steps: readonly DiffStep[],
  input: DiffInput,
): { step: DiffStep; reason: Sentence }[] {
  const created = new Set<Address>(steps.flatMap(({ action, address }) => (action === 'create' ? address : [])));
  return steps.flatMap((step) => {
    const missing = absentAround(step, input).find(({ address }) => !created.has(address));
    if (missing) return { step, reason: whyMissing(missing, input) };
    if (input.scope.only.length > 0 && loosensReview(step)) return { step, reason: LOOSENS_ONLY_IN_FULL };
    const [removed] = environmentsRemovedBy([step]);
    if (removed === undefined || !input.desired.environments?.includes(removed)) return [];
    const reason = say`${plain(CONFIG_FILE)} still lists it. Take it out of environments there too. To keep the environment without a document, list ${step.address} under unmanaged.`;
    return { step, reason };
  });
}

/** For a report of what is live, which shows an absent container as the plan assumes it. */
export function absentContainerNotes({ containers = [] }: DiffInput): Note[] {
  return containers.map(({ address, isDeleted }) => ({
    address,
    level: 'warning',
    message: isDeleted
      ? say`was deleted at the vendor, so nothing is served there. This shows what was last applied.`
      : say`does not exist yet, so nothing is served there.`,
  }));
}

function whyMissing({ address }: AbsentContainer, { base }: DiffInput): Sentence {
  const identity = parseAddress(address);
  const container = say`The ${plain(kindNamed(identity.kind).noun)} ${identity.key}`;
  return base.records.has(address)
    ? say`${container} was deleted at the vendor. Create it again with --revert-drift, or take it out of the files.`
    : say`${container} does not exist yet, and its file is left out of this plan: include ${address}.`;
}
