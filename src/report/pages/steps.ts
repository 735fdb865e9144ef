import { kindNamed } from '../../kinds/index.ts';
import { specOf } from '../../model/change.ts';
import { addressOf, parseAddress } from '../../model/address.ts';
import { groupBy, unique } from '../../model/json.ts';
import { plain, say, type Sentence, series } from '../../model/sentence.ts';
import type { Approval } from '../../model/step.ts';
import { type Block, type Guard, isGuard, LABEL_PREFIX, type Step } from '../../plan/types.ts';
import type { Entry, Item, ReportOptions } from '../page.ts';
import type { Statement } from './crowds.ts';
import { commandLine, folderOf, shellLine, withPlace } from './words.ts';

export function isBlocked(step: Step): boolean {
  return step.blocks.length > 0;
}

export function isRisky({ action, lifted, lines }: Step): boolean {
  return action === 'remove' || lifted.length > 0 || lines.some((line) => line.danger);
}

export function actionOf(steps: readonly Step[]): Entry['action'] {
  return steps.find(({ action }) => action !== 'update')?.action ?? 'update';
}

/**
 * A step's changes in sentences. For a flag that is new or stays off, "the default rule serves true" would not be what
 * it serves, so its comparisons are told instead.
 */
export function stepStatements({ address, action, lines, served = [] }: Step): Statement[] {
  const retold = served.filter(({ event, isOff }) => isOff && event !== 'turn-off');
  const isRetold = new Set(retold.map(({ environment }) => environment));
  const isTurnedOff = new Set(served.flatMap(({ event, environment }) => (event === 'turn-off' ? [environment] : [])));
  return [
    ...lines
      .filter(({ compared, environment }) => !compared || !isRetold.has(environment) || isTurnedOff.has(environment))
      .map((line) => ({
        ...line,
        danger: line.danger ?? (action === 'remove' || undefined),
        // New flags and segments differ in their names and tags, and are the same change nonetheless.
        incidental:
          action === 'create' &&
          !line.danger &&
          !line.compared &&
          ['flag', 'segment'].includes(parseAddress(address).kind),
      })),
    ...retold
      .filter(({ environment }) => !isTurnedOff.has(environment))
      .map(({ environment, before, after, detail, event }) => ({
        ...say`${after}${event === 'creation' ? plain('') : say` (before: ${before})`}${detail ? say`; ${detail}` : plain('')}`,
        environment,
        compared: true,
      })),
  ];
}

export function stepRemarks(step: Step): Statement[] {
  const { environment } = parseAddress(step.address);
  return [...liftedItems(step), ...approvalItems(step)].map((item) => ({ ...item, environment }));
}

export function distinct<I extends Item>(items: readonly I[]): I[] {
  const keyOf = ({ text, environment, approval, diff }: I): string =>
    JSON.stringify([text, environment, approval?.id, approval?.link, diff]);
  return [...groupBy(items, keyOf).values()].map(([first]) => first);
}

export const BLOCK_NAMES: Readonly<Record<Block['by'], string>> = {
  conflict: 'Conflict',
  takeover: 'Takeover',
  delete: 'Deletion',
  'in-use': 'Still in use',
  'mass-removal': 'Mass removal',
  'older-commit': 'Older commit',
  overdue: 'Overdue',
  sensitive: 'Sensitive',
  refused: 'Refused',
  policy: 'Against policy',
  test: 'Failed test',
  revert: 'Incomplete revert',
  schedule: 'Milestone cannot work',
  dependency: 'Held up',
};

/** Every reason, and then every way out. */
export function blockItems(steps: readonly Step[], options: ReportOptions): Statement[] {
  const reasons = steps.flatMap((step) =>
    step.blocks.map(({ by, reason, place }): Statement => {
      // A refusal has no guard to lift: the way out is in the file.
      const where = place ?? (by === 'refused' ? step.place : undefined);
      const forCrowd = say`${plain(BLOCK_NAMES[by])}: ${reason}`;
      const { environment } = parseAddress(step.address);
      return { ...withPlace(forCrowd, where, options), environment, role: 'problem', forCrowd };
    }),
  );
  // Lifting a guard does nothing for a step that is also refused.
  const liftable = steps.filter((step) => step.blocks.every(({ by }) => by !== 'refused'));
  const remedies = liftable.flatMap((step) =>
    waysOut(step, options).map((remedy): Statement => ({
      ...remedy,
      environment: parseAddress(step.address).environment,
      role: 'remedy',
    })),
  );
  return [...reasons, ...remedies];
}

/** The guards that block a step. It goes ahead only if all of them are lifted at once. */
export function guardsOf({ blocks }: Pick<Step, 'blocks'>): Guard[] {
  return unique(blocks.map(({ by }) => by).filter(isGuard));
}

/** "the label flagplan:allow-delete", or "the labels … and …". */
export function labelsLifting(guards: readonly Guard[]): Sentence {
  const labels = guards.map((guard) => LABEL_PREFIX + guard);
  return say`the ${plain(labels.length === 1 ? 'label' : 'labels')} ${series(labels)}`;
}

function waysOut(step: Step, options: ReportOptions): Statement[] {
  const { address, earlier } = step;
  const guards = guardsOf(step);
  if (guards.length === 0) return [];
  const allow = ['--allow', guards.join(',')];
  // A label covers only the resources of the pull request that carries it.
  const where = plain(earlier ? ' to the pull request that made this change' : '');
  const { kind, environment } = parseAddress(address);
  const advice = (words: (only: string) => Sentence): Statement => ({
    ...words(address),
    forCrowd: say`${words(addressOf({ kind, key: 'KEY' }, environment))} for each`,
  });
  const loosensReview =
    guards.includes('sensitive') &&
    step.changes.some((change) => specOf(kindNamed(kind), change).phase?.(change) === 'approvals');
  const lift = (goal: string): Statement => {
    if (options.labels) return say`${plain(goal)}, add ${labelsLifting(guards)}${where}`;
    // A narrowed run refuses to loosen approvals.
    if (loosensReview) return say`${plain(goal)}, apply with ${shellLine(allow)}`;
    return advice((only) => say`${plain(goal)}, apply with ${shellLine([...allow, '--only', only])}`);
  };
  if (guards.every((guard) => guard === 'mass-removal') && !options.labels)
    return [say`To go ahead, apply with ${shellLine(allow)}`];
  if (!guards.includes('conflict') && !guards.includes('takeover')) return [lift('To go ahead')];
  const pull = (only: string): string =>
    commandLine(['pull', '--theirs', '--only', only], folderOf(options) || undefined);
  return [lift('To overwrite what is live'), advice((only) => say`To keep what is live, run ${pull(only)}`)];
}

function liftedItems({ lifted }: Step): Item[] {
  return lifted.map(({ by, reason }) => ({ ...say`Allowed despite the ${by} guard: ${reason}`, role: 'warning' }));
}

const APPROVAL_WORDS: Readonly<Record<Approval['status'], string>> = {
  required: 'Needs approval: applying files a request',
  pending: 'Waiting for approval',
  approved: 'Approved: the next apply carries it out',
  declined: 'Approval was declined, and is not asked for again until the file changes',
  outdated: 'Needs approval: applying replaces the outdated request',
};

function approvalItems({ approval }: Step): Item[] {
  if (!approval) return [];
  const { status } = approval;
  return [{ ...plain(APPROVAL_WORDS[status]), role: status === 'declined' ? 'problem' : 'waiting', approval }];
}
