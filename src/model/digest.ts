import { createHash } from 'node:crypto';

/**
 * The first `digits` hexadecimal digits of a text's SHA-256. Digests are stored in ledgers, commits and approval
 * requests, so a caller that changes its text or its length no longer recognises what an earlier release stored.
 */
export function shortDigest(text: string, digits: number): string {
  return createHash('sha256').update(text).digest('hex').slice(0, digits);
}
