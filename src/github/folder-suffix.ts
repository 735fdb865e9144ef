import { createHash } from 'node:crypto';

/** What tells one folder's branch or workflow from another's. A digest keeps `a/b` and `a-b` apart. The root has none. */
export function folderSuffix(directory: string): string {
  if (directory === '.') return '';
  const slug = directory.replace(/\W+/g, '-');
  const digest = createHash('sha256').update(JSON.stringify(directory)).digest('hex').slice(0, 6);
  return slug === directory ? `-${slug}` : `-${slug}-${digest}`;
}
