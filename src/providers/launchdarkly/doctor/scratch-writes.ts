import { isObject } from '../../../model/json.ts';
import type { Request } from '../../http/index.ts';
import { SCRATCH_PREFIX } from '../../inspector.ts';

/** The routes of one flag or segment, whose key is the group. No approval request is among them, so no reviewer is troubled. */
const OF_ONE_RESOURCE = [
  /^\/api\/v2\/flags\/[^/]+\/([^/]+)(?:\/|$)/,
  /^\/api\/v2\/projects\/[^/]+\/flags\/([^/]+)\/environments\/[^/]+\/scheduled-changes$/,
  /^\/api\/v2\/segments\/[^/]+\/[^/]+\/([^/]+)$/,
];
const CREATION = /^\/api\/v2\/(flags\/[^/]+|segments\/[^/]+\/[^/]+)$/;

/** Whether a write can change nothing but a scratch flag or segment. A route that is not known here cannot. */
export function isScratchWrite({ method, path: { text }, body }: Request): boolean {
  const key =
    method === 'POST' && CREATION.test(text)
      ? isObject(body) && body.key
      : OF_ONE_RESOURCE.map((route) => route.exec(text)?.[1]).find(Boolean);
  return typeof key === 'string' && key.startsWith(SCRATCH_PREFIX);
}
