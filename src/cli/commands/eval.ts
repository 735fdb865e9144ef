import { type Command, InvalidArgumentError } from 'commander';
import { isObject, type JsonObject } from '../../model/json.ts';
import { atOption, folderCommand, formatOption, onTerminal } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly env: string;
  readonly context: JsonObject;
  readonly live?: boolean;
  readonly at?: string;
}

export function evalCommand(): Command {
  return folderCommand('eval', 'say what one context is served, and why', [
    `eval checkout-redesign --env production --context '{"key": "ana", "country": "SE"}'`,
    `eval segment/beta-testers --env production --context '{"key": "ana"}' --live`,
  ])
    .argument('<flag>', "a flag's key, or segment/KEY or ai-config/KEY")
    .requiredOption('--env <environment>', 'the environment')
    .requiredOption('--context <json>', 'the context, as an SDK takes it', parseContext)
    .option('--live', "use the vendor's state instead of the files")
    .addOption(atOption())
    .addOption(formatOption(['text', 'json']))
    .action(onTerminal(runEval));
}

async function runEval(terminal: Terminal, flags: Flags, subject: string): Promise<void> {
  const { evaluate } = await import('../../commands/eval.ts');
  const report = await import('../../report/index.ts');
  const { env: environment, context, live, at } = flags;
  const result = await evaluate({ ...terminal.options, subject, environment, context, live, at });
  terminal.report(result.diagnostics ?? []);
  terminal.printResult(result, { text: report.evaluationText });
  if (!result.decided && !live && at === undefined) terminal.next("add --live to use the vendor's state.");
  else terminal.next(`run ${terminal.command('history', subject, '--env', environment)} to see who set it up so.`);
}

function parseContext(text: string): JsonObject {
  try {
    const context: unknown = JSON.parse(text);
    if (isObject(context)) return context;
  } catch {
    // The advice is the same for text that is no JSON and for JSON that is no object.
  }
  throw new InvalidArgumentError(`It must be a JSON object, quoted for the shell: '{"key": "ana"}'.`);
}
