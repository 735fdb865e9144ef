// The order of `doctor`'s checks: the connection first, since the vendor's other checks need it.
import { type Endpoint, withEndpoint } from '../engine/connect.ts';
import { type Folder, loadDocuments } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { listFiles } from '../files/index.ts';
import { answer, type Check } from '../model/finding.ts';
import { listed, say } from '../model/sentence.ts';
import type { Connection, Provider } from '../providers/provider.ts';
import type { Examination } from './examination.ts';
import { gitChecks } from './git-checks.ts';
import { judgeLeftovers } from './leftovers.ts';
import { clockCheck, planCheck } from './vendor-checks.ts';
import { workflowChecks } from './workflow-checks.ts';
import { limitsIn, runWriteChecks, writeChecks } from './write-checks.ts';

interface Connected {
  readonly provider: Provider;
  /** All of the project's. */
  readonly environments: readonly string[];
}

/** With an `environment`, it also writes scratch resources there. */
export async function examine(
  examination: Examination,
  folder: Folder,
  environment: string | undefined,
  options: CommonOptions,
): Promise<void> {
  const { config } = folder;
  // Faults in the documents are for the plan's check to report.
  const documents = listFiles(folder.dir, config)
    .then(async (paths) => (await loadDocuments(folder, paths)).declared)
    .catch(() => []);
  const access = environment === undefined ? 'read' : 'write';
  return withEndpoint(config, { ...options, onProgress: undefined, onlyScratch: true }, access, async (endpoint) => {
    const local = [...gitChecks(folder, endpoint.origin, access === 'write'), ...workflowChecks(folder, documents)];
    const connected = await connect(examination, endpoint, documents, options);
    if (!connected) return examination.run(local, undefined);

    const { provider, environments } = connected;
    const inspector = await provider.inspector();
    const reading = [clockCheck(provider), ...inspector.accountChecks, planCheck(folder, options), ...local];
    if (environment === undefined) {
      const tried = 'Looked for scratch resources of an earlier run';
      const leftovers: Check = { name: 'leftovers', tried, run: () => judgeLeftovers(inspector, environments) };
      examination.expect([...reading, leftovers]);
      return examination.run([...reading, leftovers], undefined);
    }

    const writing = writeChecks(config, inspector);
    examination.expect([...reading, ...writing.rehearsals, ...writing.others]);
    const limits = await limitsIn(config, inspector, environment, environments);
    await examination.run(reading, undefined);
    await runWriteChecks(examination, writing, { config, environment, options: { ...options, ...limits } });
  });
}

/** Undefined if there is no project to examine. The documents say whether it is yet to be created. */
async function connect(
  examination: Examination,
  endpoint: Endpoint,
  documents: Connection['hints'],
  { signal }: CommonOptions,
): Promise<Connected | undefined> {
  let connected: Connected | undefined;
  const run: Check['run'] = async () => {
    const provider = await endpoint.connect(documents);
    const environments = (await provider.environments()).map(({ key }) => key);
    if (!(await provider.hasProject())) {
      return answer(
        'warning',
        'The token is accepted, and the project does not exist yet.',
        'Apply its document, and run doctor again.',
      );
    }
    connected = { provider, environments };
    return answer('passed', say`It has ${listed(environments, 12)}.`, 'The host, the token and the project are right.');
  };
  await examination.record('token', "Read the project's environments with the token", run, signal);
  return connected;
}
