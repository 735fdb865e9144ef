// The YAML that `init` writes.
import { stringify } from 'yaml';
import type { Config } from '../model/config.ts';

export function configText(
  { provider, project }: Pick<Config, 'provider' | 'project'>,
  environments: readonly string[],
  include?: readonly string[],
): string {
  const inline = (value: unknown): string =>
    stringify(value, { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 }).trim();
  const narrowing = include
    ? `# Only these are read, since this folder has other YAML too.\ninclude: ${inline(include)}\n`
    : '';
  return `version: 1
provider: ${provider}
project: ${inline(project)}
# flagplan never writes to an environment that is not listed here.
environments: ${inline(environments)}
${narrowing}`;
}

/** The documents that have `apply` create the project and its environments. */
export function containersText({ project, environments }: Config): string {
  const documents = [{ kind: 'Project', key: project }, ...environments.map((key) => ({ kind: 'Environment', key }))];
  return documents.map((document) => stringify(document)).join('---\n');
}
