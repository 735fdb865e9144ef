import { Command } from 'commander';
import type { ProviderName } from '../../model/config.ts';
import { onTerminal, providerOption, repeated, withExamples } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly provider: ProviderName;
  readonly project: string;
  readonly env?: string[];
  readonly workflows?: boolean;
  readonly action?: string;
}

export function initCommand(): Command {
  return withExamples(new Command('init').description('start a folder with a flagplan.yaml'), [
    'init --provider launchdarkly --project shop',
    'init --provider growthbook --project shop --dir flags --workflows',
  ])
    .option('--dir <folder>', 'the folder to start (default: the current one)')
    .addOption(providerOption().makeOptionMandatory())
    .requiredOption('--project <key>', 'the project at the vendor')
    .option('--env <key>', "an environment to manage (repeatable; default: all of the project's)", repeated)
    .option('--workflows', 'also write the GitHub workflows for plan, apply and drift')
    .option('--action <uses>', 'where the workflows find the Action, as OWNER/REPO@REF')
    .action(onTerminal(runInit, { needsFolder: false }));
}

async function runInit(terminal: Terminal, flags: Flags): Promise<void> {
  const { init } = await import('../../commands/init.ts');
  const { provider, project, env: environments, workflows, action } = flags;
  const result = await init({ ...terminal.options, provider, project, environments, workflows, action });
  terminal.report(result.warnings.map((message) => ({ severity: 'warning', message })));
  for (const path of result.written) terminal.say(`Wrote ${terminal.path(path)}`);
  for (const path of result.kept) terminal.say(`Kept ${terminal.path(path)}, which exists already`);
  terminal.say(`Managed environments: ${result.environments.join(', ')}`);
  const first = result.missingToken ? `check those environments, set ${result.missingToken}, and ` : '';
  const then = workflows
    ? ' Before you push, add the token as a repository secret, and check the Action that the workflows use.'
    : '';
  terminal.next(`${first}run ${terminal.command('import')} to write files for what is live.${then}`);
}
