import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { ProviderName } from '../../model/config.ts';
import { FlagplanError, messageOf } from '../../model/problems.ts';
import { isObject } from '../../model/json.ts';
import { readJsonFile } from '../json-file.ts';
import { onTerminal, providerOption, repeated, wholeNumber, withExamples } from '../options.ts';
import type { Terminal } from '../terminal.ts';

interface Flags {
  readonly provider: ProviderName;
  readonly port?: number;
  readonly sample?: boolean;
  readonly empty?: boolean;
  readonly seed?: string;
  readonly latency?: number;
  readonly rateLimit?: { limit: number; windowMs: number };
  readonly approvals?: string[];
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

const TOKEN_VARIABLES = { launchdarkly: 'LAUNCHDARKLY_ACCESS_TOKEN', growthbook: 'GROWTHBOOK_API_KEY' };

export function sandboxCommand(): Command {
  const command = new Command('sandbox').description("run a local stand-in for the vendor's API");
  return withExamples(command, [
    'sandbox --sample',
    'sandbox --port 8787',
    'sandbox --provider growthbook --rate-limit 60/60',
  ])
    .addOption(providerOption().default('launchdarkly'))
    .option('--port <n>', 'the port on 127.0.0.1 (default: any free one)', wholeNumber)
    .addOption(new Option('--sample', 'start with the flags of a small shop, to try flagplan on').conflicts('seed'))
    .addOption(new Option('--empty', 'start as an account that has just signed up').conflicts('sample'))
    .option('--seed <file>', 'start from the JSON in this file')
    .option('--latency <ms>', 'delay every reply', wholeNumber)
    .option('--rate-limit <n/seconds>', 'allow so many requests in a window', rateLimit)
    .option('--approvals <env>', 'require approval in this environment (repeatable)', repeated)
    .option('--tls-cert <file>', 'speak HTTPS, with this PEM certificate')
    .option('--tls-key <file>', "the certificate's private key")
    .action(onTerminal(runSandbox, { needsFolder: false }));
}

async function runSandbox(terminal: Terminal, flags: Flags): Promise<void> {
  const { provider, port, latency, rateLimit, approvals, empty } = flags;
  const { sampleSeed, startSandbox } = await import('../../sandbox/index.ts');
  const given = flags.seed === undefined ? undefined : await readJsonFile(flags.seed);
  const seed = flags.sample ? await sampleSeed(provider) : given;
  const tls = await readTls(flags);
  const settings = {
    provider,
    port,
    seed,
    empty,
    tls,
    latencyMs: latency,
    rateLimit,
    approvals,
    log: 'nothing' as const,
  };
  const sandbox = await startSandbox(settings).catch((error: unknown) => {
    throw new FlagplanError(`The sandbox could not start: ${messageOf(error)}`);
  });
  const project = isObject(seed) && typeof seed.project === 'string' ? seed.project : 'demo';
  terminal.say(`The ${provider} sandbox is listening on ${sandbox.url}`);
  if (seed === undefined && !empty)
    terminal.say('It has no flags. With --sample, it starts with those of a small shop.', process.stderr);
  const trust = flags.tlsCert === undefined ? '' : ` NODE_EXTRA_CA_CERTS=${shellWord(resolve(flags.tlsCert))}`;
  terminal.next(
    `leave this running (Ctrl-C stops it), and in another terminal:
  export FLAGPLAN_BASE_URL=${sandbox.url} ${TOKEN_VARIABLES[provider]}=sandbox${trust}
  git init flagplan-trial && cd flagplan-trial
  flagplan init --provider ${provider} --project ${empty ? 'shop --create' : project}`,
  );
  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  await sandbox.close();
}

async function readTls({ tlsCert, tlsKey }: Flags): Promise<{ cert: string; key: string } | undefined> {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw new FlagplanError('Give both --tls-cert and --tls-key.');
  const read = (file: string): Promise<string> =>
    readFile(file, 'utf8').catch((error: unknown) => {
      throw new FlagplanError(`Cannot read ${file}: ${messageOf(error)}`);
    });
  return { cert: await read(tlsCert), key: await read(tlsKey) };
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

function rateLimit(value: string): Flags['rateLimit'] {
  const [, limit, seconds] = /^([1-9]\d*)\/(\d+(?:\.\d+)?)s?$/.exec(value) ?? [];
  if (!Number(seconds)) throw new InvalidArgumentError('Write requests and seconds, as in 5/10.');
  return { limit: Number(limit), windowMs: Number(seconds) * 1000 };
}
