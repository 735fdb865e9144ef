import { type Command, InvalidArgumentError, Option } from 'commander';
import { EXIT, exitCodeOf } from '../../plan/exit-code.ts';
import { parseAddress } from '../../model/address.ts';
import { FlagplanError } from '../../model/problems.ts';
import { counted } from '../../model/sentence.ts';
import { PERIOD_ADVICE, readPeriod } from '../../model/time.ts';
import { type ApplyResult, type Guard, GUARDS, type Plan } from '../../plan/types.ts';
import { interruption } from '../interruption.ts';
import { readJsonFile } from '../json-file.ts';
import {
  allowOption,
  folderCommand,
  formatOption,
  onlyOption,
  onTerminal,
  revertDriftOption,
  unfoldOption,
} from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly yes?: boolean;
  readonly plan?: string;
  readonly allow?: Guard[];
  readonly revertDrift?: boolean;
  readonly wait?: number;
}

export function applyCommand(): Command {
  return folderCommand('apply', 'make the vendor follow the files, and keep what was changed there', [
    'apply',
    'apply --yes --plan plan.json',
    'apply --yes --wait 70m',
    'apply --only flag/checkout-redesign --allow conflict',
  ])
    .option('-y, --yes', 'do not ask for confirmation; needed without a terminal')
    .option('--plan <file>', 'apply a saved plan, unless the files or the live fields that it touches have moved')
    .addOption(onlyOption().conflicts('plan'))
    .addOption(allowOption())
    .addOption(revertDriftOption().conflicts('plan'))
    .addOption(
      new Option('--wait <period>', 'also apply, on time, the milestones that come due within this period, such as 70m')
        .argParser(period)
        .conflicts('plan'),
    )
    .addOption(formatOption())
    .addOption(unfoldOption())
    .action(onTerminal(runApply));
}

function period(typed: string): number {
  const milliseconds = readPeriod(typed);
  if (milliseconds === undefined) throw new InvalidArgumentError(PERIOD_ADVICE);
  return milliseconds;
}

async function runApply(terminal: Terminal, flags: Flags): Promise<number> {
  if (!flags.yes && flags.wait !== undefined)
    throw new FlagplanError('--wait applies milestones without asking, so it needs --yes. "flagplan plan" shows them.');
  if (!flags.yes && !terminal.interactive) {
    throw new FlagplanError('There is no terminal to confirm on. Review "flagplan plan", then run apply with --yes.');
  }
  const { apply } = await import('../../commands/apply.ts');
  const report = await import('../../report/index.ts');
  const print = (result: ApplyResult): void =>
    terminal.printResult(result, { text: report.applyText, markdown: report.applyMarkdown });
  // JSON is one value, so it waits for the end.
  const printsEach = flags.wait !== undefined && flags.format !== 'json';
  const result = await apply({
    ...terminal.options,
    only: flags.only,
    allow: flags.allow,
    revertDrift: flags.revertDrift,
    savedPlan: flags.plan === undefined ? undefined : ((await readJsonFile(flags.plan)) as Plan),
    wait: flags.wait,
    onResult: printsEach ? print : undefined,
    signal: interruption(terminal, 'Stopping, and recording what was applied.'),
    confirm: flags.yes
      ? undefined
      : (plan) => {
          terminal.print(`${report.planText(plan, terminal.styleOf(process.stderr))}\n`, process.stderr);
          return confirm(plan, terminal);
        },
  });
  if (!printsEach) print(result);
  terminal.next(nextStep(result, terminal));
  return exitCodeOf(result);
}

async function confirm(plan: Plan, terminal: Terminal): Promise<Guard[] | false> {
  const lifted: Guard[] = [];
  for (const guard of GUARDS) {
    const held = plan.steps.filter((step) => step.blocks.some(({ by }) => by === guard));
    if (
      held.length > 0 &&
      (await terminal.ask(`Lift the ${guard} guard, which blocks ${counted(held.length, 'step')}?`))
    )
      lifted.push(guard);
  }
  const writes = lifted.length + plan.withdrawals.length > 0 || plan.steps.some((step) => step.blocks.length === 0);
  return !writes || (await terminal.ask('Apply these changes?')) ? lifted : false;
}

function nextStep(result: ApplyResult, terminal: Terminal): string {
  const apply = terminal.command('apply');
  const code = exitCodeOf(result);
  if (code === EXIT.error) return `mend the cause shown above, and run ${apply} again. It repeats nothing that landed.`;
  if (code === EXIT.blocked) return `settle what is blocked, as shown above, and run ${apply} again.`;
  if (result.outcomes.some(({ status }) => status === 'pending-approval'))
    return `run ${apply} again once the requests are approved.`;
  if (!result.recorded) return 'merge these files into the default branch, and apply there.';
  if (result.plan.drift.length > 0) return `run ${terminal.command('pull')} to bring the drift into the files.`;
  const changed = result.outcomes.map(({ address }) => parseAddress(address)).find(({ kind }) => kind === 'flag');
  if (changed) return `run ${terminal.command('history', changed.key)} to see this change among the flag's others.`;
  if (result.outcomes.length > 0 && !result.outcomes.some(({ address }) => parseAddress(address).kind === 'segment'))
    return `run ${terminal.command('drift')} at any time to see what has been edited at the vendor since.`;
  return `run ${terminal.command('list')} to see what each flag serves.`;
}
