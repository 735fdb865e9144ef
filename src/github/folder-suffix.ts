import { shortDigest } from '../model/digest.ts';

/** What tells one folder's branch or workflow from another's. A digest keeps `a/b` and `a-b` apart. The root has none. */
export function folderSuffix(directory: string): string {
  if (directory === '.') return '';
  const slug = directory.replace(/\W+/g, '-');
  const digest = shortDigest(JSON.stringify(directory), 6);
  return slug === directory ? `-${slug}` : `-${slug}-${digest}`;
}
