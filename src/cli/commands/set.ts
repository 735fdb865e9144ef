import { type Command, InvalidArgumentError, Option } from 'commander';
import { asNumber } from '../../model/text.ts';
import { folderCommand, formatOption, onTerminal, single } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

type Shares = Readonly<Record<string, number>>;

interface Flags extends CommonFlags {
  readonly env: string;
  readonly on?: boolean;
  readonly off?: boolean;
  readonly serve?: string;
  readonly rollout?: Shares;
  readonly rule?: string;
  readonly dryRun?: boolean;
}

export function setCommand(): Command {
  return folderCommand('set', 'turn a flag on or off, or change what it serves, in its file', [
    'set live-chat --env production --off',
    'set dark-mode --env production --on --rollout true=25',
    "set checkout-redesign --env production --rule 'Nordic rollout' --serve treatment",
  ])
    .argument('<flag>', 'the key of a flag or an AI config')
    .requiredOption('--env <environment>', 'the environment to edit', single)
    .addOption(new Option('--on', 'turn it on').conflicts('off'))
    .option('--off', 'turn it off')
    .option('--serve <variation>', 'serve this variation, given by its name, id or value', single)
    .option('--rollout <variation=percent>', 'give a variation this share (repeatable)', parseShares)
    .option('--rule <name>', 'the rule to edit, by its description or number (default: the default rule)', single)
    .option('--dry-run', 'show the edit without making it')
    .addOption(formatOption(['text', 'json']))
    .action(onTerminal(runSet));
}

async function runSet(terminal: Terminal, flags: Flags, flag: string): Promise<void> {
  const { set } = await import('../../commands/set.ts');
  const { env: environment, on, off, serve, rollout, rule, dryRun } = flags;
  const enabled = off ? false : on;
  const edit = await set({ ...terminal.options, flag, environment, enabled, serve, rollout, rule, dryRun });

  const files = edit.edited.map((file) => terminal.path(file)).join(', ');
  if (files === '') {
    terminal.printEdit(edit, `Nothing was changed: the file of ${edit.address} says so already.`);
    terminal.next(`run ${terminal.command('plan', '--only', edit.address)} to see whether the vendor agrees with it.`);
  } else if (dryRun) {
    terminal.printEdit(edit, `Would edit ${files}`);
    terminal.next('run it again without --dry-run to make this edit.');
  } else {
    terminal.printEdit(edit, `Edited ${files}`);
    terminal.next(`run ${terminal.command('plan')} to see what would change at the vendor.`);
  }
}

/** Reads `true=25`, `true=25%` or `a=10,b=20`. The last `=` of a share counts, since a name may hold one. */
function parseShares(text: string, earlier: Shares = {}): Shares {
  return text.split(/(?<==\s*[\d.]+\s*%?\s*),(?=.*=)/).reduce((shares, part) => {
    const [, variation, number = ''] = /^\s*(.*?\S)\s*=\s*([^=]*?)\s*%?\s*$/.exec(part) ?? [];
    const percent = asNumber(number);
    if (variation === undefined || percent === undefined)
      throw new InvalidArgumentError('Write a variation and its percentage, as in true=25 or treatment=12.5.');
    if (Object.hasOwn(shares, variation)) throw new InvalidArgumentError(`It names ${variation} twice.`);
    return { ...shares, [variation]: percent };
  }, earlier);
}
