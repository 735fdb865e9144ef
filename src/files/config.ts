import { resolve } from 'node:path';
import { KINDS } from '../kinds/index.ts';
import { slashDoubt } from '../kinds/targeting/codec/clause-doubts.ts';
import { configSchema, PROVIDERS, type WrittenConfig } from '../model/config-schema.ts';
import { checkEnvironment, type Config, CONFIG_FILE, type ProviderName } from '../model/config.ts';
import { Cursor, nearest, type Problem, quoted, suggestion } from '../model/cursor.ts';
import { isObject } from '../model/json.ts';
import { type Diagnostic, InvalidFilesError, isError, messageOf } from '../model/problems.ts';
import { errorCode, folderTree, pathInside, reasonOf } from './folder.ts';
import { Unreadable } from './unreadable.ts';
import { documentsIn, readAgainst } from './written.ts';

export async function loadConfig(dir: string): Promise<Config> {
  const bytes = await folderTree(dir)
    .read(CONFIG_FILE)
    .catch((error: unknown) => {
      const missing = errorCode(error) === 'ENOENT';
      const message = missing
        ? `There is no ${CONFIG_FILE} in ${resolve(dir)}.`
        : `${CONFIG_FILE} cannot be read. ${reasonOf(error)}`;
      const hint = missing ? 'Run flagplan init to write one, or name its folder with --dir.' : undefined;
      throw new InvalidFilesError([{ severity: 'error', message, hint }]);
    });
  return parseConfig(bytes);
}

export function parseConfig(bytes: Uint8Array): Config {
  const diagnostics: Diagnostic[] = [];
  const [document, second] = documentsIn(CONFIG_FILE, bytes, diagnostics);
  if (second) {
    const fault = new Unreadable(`${CONFIG_FILE} holds one document.`, 'Move this one to another file.', second.offset);
    diagnostics.push(second.file.fault(fault));
  }
  if (!document && diagnostics.length === 0) {
    const place = { file: CONFIG_FILE, line: 1, column: 1 };
    diagnostics.push({
      severity: 'error',
      message: 'The file is empty.',
      hint: 'Remove it and run flagplan init.',
      place,
    });
  }
  const read = document && readAgainst(document, configSchema, diagnostics);
  if (!read) throw new InvalidFilesError(diagnostics);

  const written = read.value as WrittenConfig;
  const version = isObject(read.value) ? read.value.version : undefined;
  const errors = read.problems.filter(isError).map(withSecretsHint);
  const at = new Cursor(typeof version === 'number' && version > 1 ? [TOO_NEW] : errors);
  if (at.problems.length === 0) check(written, at);
  diagnostics.push(...read.places.diagnostics(at.problems));
  if (diagnostics.length > 0) throw new InvalidFilesError(diagnostics);
  const warnings = read.places.diagnostics([...read.problems, ...unmanagedDoubts(written), ...patternDoubts(written)]);
  return { ...withDefaults(written), warnings, locate: (path) => read.places.at(path) };
}

/** The provider that a config names, whatever else is wrong with it. */
export function providerIn(bytes: Uint8Array): ProviderName | undefined {
  const [document] = documentsIn(CONFIG_FILE, bytes, []);
  const written = document && readAgainst(document, configSchema, [])?.value;
  return PROVIDERS.find((name) => isObject(written) && written.provider === name);
}

const TOO_NEW: Problem = {
  severity: 'error',
  path: ['version'],
  message: 'These files are in a newer format than this version of flagplan reads.',
  hint: 'Upgrade flagplan.',
};

function withSecretsHint(problem: Problem): Problem {
  if (!problem.inKey || !/token|api.?key|secret|url|host/i.test(String(problem.path[0]))) return problem;
  const hint =
    'Tokens and hosts never come from files. Set LAUNCHDARKLY_ACCESS_TOKEN or GROWTHBOOK_API_KEY, and FLAGPLAN_BASE_URL.';
  return { ...problem, hint };
}

/** A pattern that can match nothing leaves its resource managed, which nobody would notice until it is written to. */
function unmanagedDoubts({ unmanaged = [], environments }: WrittenConfig): Problem[] {
  const at = new Cursor();
  const kinds = KINDS.map(({ name }) => name);
  for (const [index, pattern] of unmanaged.entries()) {
    const [kind = '', key = '', environment] = pattern.split('/');
    const doubt = (hint: string): void =>
      at.at('unmanaged', index).warn(`${quoted(pattern)} matches no address.`, hint);
    const isGlob = (part: string): boolean => /[*?[{(]/.test(part);
    if (!isGlob(kind) && !kinds.includes(kind)) doubt(suggestion(kind, kinds));
    else if (environment !== undefined && !isGlob(environment) && !environments.includes(environment)) {
      const near = nearest(environment, environments);
      if (near !== undefined) doubt(`Did you mean ${kind}/${key}/${near}?`);
    }
  }
  return at.problems;
}

function patternDoubts({ policies = [] }: WrittenConfig): Problem[] {
  return policies.flatMap(({ keyPattern = '' }, index) => {
    const doubt = slashDoubt(keyPattern);
    return doubt ? [{ ...doubt, severity: 'warning', path: ['policies', index, 'keyPattern'] }] : [];
  });
}

function withDefaults(written: WrittenConfig): Omit<Config, 'warnings' | 'locate'> {
  const { provider, project, environments, include = [], exclude = [], unmanaged = [], branch, code } = written;
  const { ledger, guards, drift, approvals, impact, policies = [] } = written;
  return {
    ...{ provider, project, environments, include, exclude, unmanaged, branch, code },
    ledger: { name: project, ...ledger },
    guards: { massRemoval: { count: 10, percent: 30, ...guards?.massRemoval } },
    drift: { unfiled: false, report: 'pull-request', ...drift },
    approvals: { notify: { members: [], teams: [], ...approvals?.notify }, bypass: approvals?.bypass ?? false },
    impact: { contexts: impact?.contexts && pathInside('.', impact.contexts) },
    policies: policies.map((policy) => ({ level: 'error', ...policy })),
  };
}

function check({ environments: managed, impact, code, policies = [] }: WrittenConfig, at: Cursor): void {
  for (const [index, path] of code?.paths.entries() ?? []) {
    const entry = at.at('code', 'paths', index);
    if (/^(?:[/\\~]|[a-z]:)/i.test(path))
      entry.error('A code path cannot be absolute.', `Give it from the folder of ${CONFIG_FILE}, as in ../src.`);
    if (path.startsWith('!'))
      entry.error('A code path cannot be negated.', 'List it under code.exclude, without the "!".');
  }
  if (impact?.contexts !== undefined && pathInside('.', impact.contexts) === undefined) {
    at.at('impact', 'contexts').error('The sample contexts are outside this folder.', 'Move the file into it.');
  }
  for (const [index, { level, environments = [], tags, ...rules }] of policies.entries()) {
    const policy = at.at('policies', index);
    environments.forEach((key, position) => checkEnvironment(key, managed, policy.at('environments', position)));
    if (rules.onFirstIn !== undefined) checkEnvironment(rules.onFirstIn, managed, policy.at('onFirstIn'));
    if (Object.keys(rules).length === 0) {
      policy.error(
        'The policy has no rule.',
        'Add require, keyPattern, maxRolloutStep, onFirstIn or targetsNeedUntil.',
      );
    }
    try {
      new RegExp(rules.keyPattern ?? '');
    } catch (error) {
      policy.at('keyPattern').error(`${messageOf(error)}.`, 'Put a backslash before a mark that is meant literally.');
    }
  }
}
