import { Command } from 'commander';
import { CONFIG_FILE, type ProviderName } from '../../model/config.ts';
import { onTerminal, providerOption, repeated, withExamples } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly provider?: ProviderName;
  readonly project?: string;
  readonly env?: string[];
  readonly create?: boolean;
  readonly workflows?: boolean;
  readonly action?: string;
}

export function initCommand(): Command {
  return withExamples(new Command('init').description('start a folder with a flagplan.yaml'), [
    'init --provider launchdarkly --project shop',
    'init --provider growthbook --project shop --dir flags --workflows',
    'init --dir flags --workflows   # in a folder that exists: adds the workflows, or upgrades the Action',
  ])
    .option('--dir <folder>', 'the folder to start (default: the current one)')
    .addOption(providerOption())
    .option('--project <key>', 'the project at the vendor')
    .option('--env <key>', "an environment to manage (repeatable; default: all of the project's)", repeated)
    .option('--create', 'declare the project and its environments, so that apply creates them')
    .option('--workflows', 'also write the GitHub workflows for plan, apply and drift, and a copy of the Action')
    .option('--action <uses>', 'use the Action that you host, as OWNER/REPO@REF, and make no copy')
    .action(onTerminal(runInit, { needsFolder: false }));
}

async function runInit(terminal: Terminal, flags: Flags): Promise<void> {
  const { init } = await import('../../commands/init.ts');
  const { provider, project, env: environments, create, workflows, action } = flags;
  const result = await init({ ...terminal.options, provider, project, environments, create, workflows, action });
  terminal.report(result.warnings.map((message) => ({ severity: 'warning', message })));
  for (const path of result.written) terminal.say(`Wrote ${terminal.path(path)}`);
  for (const path of result.kept) terminal.say(`Kept ${terminal.path(path)}, which exists already`);
  if (result.action) terminal.say(actionLine(terminal.path(result.action.path), result.action.outcome));
  terminal.say(`Managed environments: ${result.environments.join(', ')}`);
  if (result.settings.length > 0)
    terminal.say("\nBefore you push, set these under the repository's Settings on GitHub:");
  for (const [index, setting] of result.settings.entries()) terminal.say(`  ${index + 1}. ${setting}`);

  if (!result.written.includes(CONFIG_FILE))
    return terminal.next(`run ${terminal.command('doctor')} to check the set-up.`);
  if (create) return terminal.next(`commit, and run ${terminal.command('apply')} to create the project.`);
  const first = result.missingToken ? `check those environments, set ${result.missingToken}, and ` : '';
  terminal.next(`${first}run ${terminal.command('import')} to write files for what is live.`);
}

function actionLine(path: string, outcome: 'written' | 'upgraded' | 'kept'): string {
  if (outcome === 'kept') return `Kept ${path}, which needs no upgrade`;
  return `${outcome === 'written' ? 'Wrote' : 'Upgraded'} ${path}, the Action that the workflows run. Commit all of it`;
}
