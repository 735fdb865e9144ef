// Each command loads its operation only when it runs, so that --help starts at once.
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { applyCommand } from './commands/apply.ts';
import { doctorCommand } from './commands/doctor.ts';
import { driftCommand } from './commands/drift.ts';
import { evalCommand } from './commands/eval.ts';
import { exportCommand } from './commands/export.ts';
import { generateCommand } from './commands/generate.ts';
import { historyCommand } from './commands/history.ts';
import { importCommand } from './commands/import.ts';
import { initCommand } from './commands/init.ts';
import { listCommand } from './commands/list.ts';
import { newCommand } from './commands/new.ts';
import { planCommand } from './commands/plan.ts';
import { promoteCommand } from './commands/promote.ts';
import { pullCommand } from './commands/pull.ts';
import { refsCommand } from './commands/refs.ts';
import { sandboxCommand } from './commands/sandbox.ts';
import { setCommand } from './commands/set.ts';
import { staleCommand } from './commands/stale.ts';
import { testCommand } from './commands/test.ts';
import { unlockCommand } from './commands/unlock.ts';
import { validateCommand } from './commands/validate.ts';

const HELP = `
Environment:
  LAUNCHDARKLY_ACCESS_TOKEN, GROWTHBOOK_API_KEY   the vendor's token
  FLAGPLAN_BASE_URL                               its origin, if not the default cloud
  FLAGPLAN_SECRET_*                               the secrets that files name, for apply

Exit codes:
  0 done or pending approval, 1 error, 2 differences, 3 blocked

Example:
  flagplan init --provider launchdarkly --project shop
  flagplan import && git add -A && git commit -m "Import flags" && flagplan apply`;

export function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('flagplan')
    .description('Feature flags as code. A merge changes what its diff says and nothing else.')
    .version(version)
    .showHelpAfterError('Add --help to see the options.')
    .addHelpText('after', HELP);
  const commands = [
    initCommand(),
    importCommand(),
    doctorCommand(),
    listCommand(),
    newCommand(),
    setCommand(),
    validateCommand(),
    planCommand(),
    applyCommand(),
    driftCommand(),
    historyCommand(),
    pullCommand(),
    promoteCommand(),
    staleCommand(),
    generateCommand(),
    exportCommand(),
    refsCommand(),
    testCommand(),
    evalCommand(),
    unlockCommand(),
    sandboxCommand(),
  ];
  for (const command of commands) program.addCommand(command.copyInheritedSettings(program));
  return program;
}
