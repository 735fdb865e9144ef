import { temporaryFolder } from '../support/git.ts';
import { Project } from '../support/project.ts';

/** A flagplan folder with these documents, in no repository and with no vendor. */
export function folderWith(documents, { provider = 'launchdarkly', files = {}, ...config }: any = {}) {
  const folder = new Project({ dir: temporaryFolder() } as any);
  folder.write({
    'flagplan.yaml': { version: 1, provider, project: 'demo', environments: ['staging', 'production'], ...config },
    'all.yaml': documents,
    ...files,
  });
  return folder;
}

export function withValues(key, values, rest = {}) {
  return { kind: 'Flag', key, variations: values.map((value, index) => ({ id: `v${index}`, value })), ...rest };
}

export const HOSTILE_TEXTS = [
  'ends */ export const injected = 1; /*',
  '/ starts with a slash, and ends with a star *',
  'first\u2028export const injected = 1;\u2029*/\r*/\r\n/ last',
  'bidi \u202e } \u2066 marks, an escape \u001b[2J and a NUL \0',
  'one\n@ts-ignore',
  '@ts-nocheck @ts-expect-error @deprecated @jsx h a@internal',
  '//# sourceMappingURL=data:x ##[error]x',
  'Java \\u002a\\u002f and Python """ \\N `${x}`',
];
