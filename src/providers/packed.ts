// A vendor's own form of a resource takes more memory than all that a plan makes of it, and is needed only for the few
// resources that the plan changes or evaluates. So the pages of a long list are kept compressed until then.
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { once } from '../model/memo.ts';

/** It takes half a millisecond for a page of 100 flags. */
const QUICKLY = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };

/** Compresses parsed JSON. The result unpacks it when first called, and keeps it unpacked from then on. */
export function packed<T>(value: T): () => T {
  const bytes = brotliCompressSync(JSON.stringify(value), QUICKLY);
  return once(() => JSON.parse(brotliDecompressSync(bytes).toString()) as T);
}
