import { readFile, writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { FlagplanError } from '../../model/problems.ts';
import { EXIT, exitCodeOf } from '../../plan/exit-code.ts';
import type { Guard, Plan } from '../../plan/types.ts';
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
  readonly since?: string;
  readonly offline?: boolean;
  readonly allow?: Guard[];
  readonly revertDrift?: boolean;
  readonly requests?: boolean;
  readonly out?: string;
  readonly exitCode?: boolean;
}

export function planCommand(): Command {
  return folderCommand('plan', 'show what an apply would change', [
    'plan',
    'plan --since origin/main --format markdown',
    "plan --only 'flag/checkout-*' --requests",
    'plan --out plan.json',
  ])
    .addOption(onlyOption())
    .option('--since <ref>', 'only what the files have changed since this git revision')
    .option('--offline', 'with --since: show what the files change, without asking the vendor')
    .addOption(allowOption())
    .addOption(revertDriftOption())
    .addOption(formatOption())
    .addOption(unfoldOption())
    .option('--requests', 'also print the exact requests')
    .option('--out <file>', 'save the plan, for apply --plan')
    .option('--exit-code', 'exit 2 when there are changes to apply')
    .action(onTerminal(runPlan));
}

async function runPlan(terminal: Terminal, flags: Flags): Promise<number> {
  const operation = await import('../../commands/plan.ts');
  const report = await import('../../report/index.ts');
  const { only, since, offline, allow, revertDrift } = flags;
  if (flags.out !== undefined) await assertNoDocument(flags.out);
  const plan = await operation.plan({ ...terminal.options, only, since, offline, allow, revertDrift });
  if (flags.out !== undefined) await writeFile(flags.out, report.planJson(plan));

  terminal.printResult(plan, {
    text: (_, style) => report.planText(plan, { ...style, requests: flags.requests }),
    markdown: report.planMarkdown,
  });
  terminal.next(nextStep(plan, flags, terminal));

  const code = exitCodeOf(plan);
  return code === EXIT.done && flags.exitCode && hasWork(plan) ? EXIT.differences : code;
}

/** A saved plan is JSON, so a YAML file that starts otherwise is somebody's work. */
async function assertNoDocument(path: string): Promise<void> {
  const held = /\.ya?ml$/i.test(path) ? await readFile(path, 'utf8').catch(() => '') : '';
  if (held.trim() === '' || /^\{\s*"version"/.test(held)) return;
  throw new FlagplanError(`--out would replace ${path}, which is not a saved plan. Choose a name such as plan.json.`);
}

function hasWork({ steps, withdrawals }: Plan): boolean {
  return steps.length + withdrawals.length > 0;
}

function nextStep(plan: Plan, flags: Flags, terminal: Terminal): string {
  if (!plan.live) return `run ${terminal.command('plan')} with a token, to compare with the vendor.`;
  if (exitCodeOf(plan) !== EXIT.done)
    return 'settle what is blocked, as shown above. An apply would go ahead with the rest.';
  if (hasWork(plan)) {
    const scope = [
      ...(flags.only ?? []).flatMap((each) => ['--only', each]),
      ...(flags.revertDrift ? ['--revert-drift'] : []),
    ];
    const lifted = (flags.allow ?? []).flatMap((guard) => ['--allow', guard]);
    return `run ${terminal.command('apply', ...(flags.out === undefined ? scope : ['--plan', flags.out]), ...lifted)} to make these changes.`;
  }
  if (plan.drift.length > 0) return `run ${terminal.command('pull')} to bring the drift into the files.`;
  return `edit a file and plan again, or run ${terminal.command('list')} to see what each flag serves.`;
}
