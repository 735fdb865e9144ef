import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import { groupBy } from '../../model/json.ts';
import { type Line, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Approval } from '../../model/step.ts';
import { type Block, isGuard, type Step } from '../../plan/types.ts';
import type { Entry, Item, ReportOptions } from '../page.ts';
import { commandLine, folderOf, located, subjectOf, withPlace } from './words.ts';

/** What the steps of a plan do to one resource in one environment. */
export interface StepGroup {
  readonly address: Address;
  readonly parts: readonly { readonly step: Step; readonly lines: readonly Line[] }[];
}

export function isBlocked(step: Step): boolean {
  return step.blocks.length > 0;
}

export function isRisky({ action, lifted }: Step, lines: readonly Line[]): boolean {
  return action === 'remove' || lifted.length > 0 || lines.some((line) => line.danger);
}

/** A step that spans environments is shared out among them, unless it must be read whole. */
export function groupSteps(steps: readonly Step[]): StepGroup[] {
  const parts = steps.flatMap((step) => {
    const whole = isBlocked(step) || step.action === 'remove' || step.lines.length === 0;
    if (whole) return { address: step.address, step, lines: step.lines };
    const { environment, ...identity } = parseAddress(step.address);
    const byAddress = groupBy(step.lines, (line) => addressOf(identity, line.environment ?? environment));
    return [...byAddress].map(([address, lines]) => ({ address, step, lines }));
  });
  return [...groupBy(parts, ({ address }) => address)].map(([address, own]) => ({ address, parts: own }));
}

export const RISK = { blocked: 0, removal: 1, danger: 2, ordinary: 3 } as const;

export function riskOf({ parts }: StepGroup): number {
  if (parts.some(({ step }) => isBlocked(step))) return RISK.blocked;
  if (parts.some(({ step }) => step.action === 'remove')) return RISK.removal;
  return parts.some(({ step, lines }) => isRisky(step, lines)) ? RISK.danger : RISK.ordinary;
}

export function isForemost({ parts }: StepGroup): boolean {
  return parts.some(({ lines }) => lines.some((line) => line.foremost));
}

export function actionOf(steps: readonly Step[]): Entry['action'] {
  return steps.find(({ action }) => action !== 'update')?.action ?? 'update';
}

export function groupEntry(group: StepGroup, options: ReportOptions, subject = subjectOf(group.address)): Entry {
  const steps = group.parts.map(({ step }) => step);
  const someBlocked = steps.some(isBlocked);
  const changes = group.parts.flatMap(({ step, lines }) =>
    lines.map((line) => {
      const item = { ...located(line, group.address), danger: line.danger ?? step.action === 'remove' };
      if (isBlocked(step)) return { ...item, ...say`planned: ${item}` };
      return someBlocked ? { ...item, ...say`${item} (not blocked: this goes ahead)` } : item;
    }),
  );
  const remarks = distinct([...steps.flatMap(liftedItems), ...steps.flatMap(approvalItems)]);
  // Why it is blocked, and the way out, come before a list of changes that can be long.
  return { subject, action: actionOf(steps), items: [...distinct(blockItems(steps, options)), ...changes, ...remarks] };
}

export function distinct(items: readonly Item[]): Item[] {
  return [...groupBy(items, ({ text, approval }) => JSON.stringify([text, approval?.id, approval?.link])).values()].map(
    ([first]) => first,
  );
}

export const BLOCK_NAMES: Readonly<Record<Block['by'], string>> = {
  conflict: 'Conflict',
  takeover: 'Takeover',
  delete: 'Deletion',
  'in-use': 'Still in use',
  'mass-removal': 'Mass removal',
  'older-commit': 'Older commit',
  overdue: 'Overdue',
  refused: 'Refused',
  policy: 'Against policy',
  test: 'Failed test',
  revert: 'Incomplete revert',
  schedule: 'Milestone cannot work',
  dependency: 'Held up',
};

/** Every reason, and then every way out. */
export function blockItems(steps: readonly Step[], options: ReportOptions): Item[] {
  const reasons = steps.flatMap((step) =>
    step.blocks.map(({ by, reason, place }): Item => {
      // A refusal has no guard to lift: the way out is in the file.
      const where = place ?? (by === 'refused' ? step.place : undefined);
      return { ...withPlace(say`${plain(BLOCK_NAMES[by])}: ${reason}`, where, options), role: 'problem' };
    }),
  );
  // Lifting a guard does nothing for a step that is also refused.
  const liftable = steps.filter((step) => step.blocks.every(({ by }) => by !== 'refused'));
  const remedies = liftable.flatMap((step) => step.blocks.flatMap(({ by }) => waysOut(by, step, options)));
  return [...reasons, ...remedies.map((remedy): Item => ({ ...remedy, role: 'remedy' }))];
}

function waysOut(by: Block['by'], { address, earlier }: Step, options: ReportOptions): Sentence[] {
  if (!isGuard(by)) return [];
  // A label covers only the resources of the pull request that carries it.
  const where = plain(earlier ? ' to the pull request that made this change' : '');
  const lift = options.labels
    ? say`add the label ${`flagplan:allow-${by}`}${where}`
    : say`apply with ${`--allow ${by}`}`;
  if (by !== 'conflict' && by !== 'takeover') return [say`To go ahead, ${lift}`];
  const pull = commandLine(['pull', '--theirs', '--only', address], folderOf(options) || undefined);
  return [say`To overwrite what is live, ${lift}`, say`To keep what is live, run ${pull}`];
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
