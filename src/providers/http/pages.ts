import { VendorError } from '../errors.ts';

export interface Page<T> {
  readonly items: readonly T[];
  readonly total?: number;
}

export interface Paging<T> {
  /** What `read` asks for. It must be within the vendor's maximum. */
  readonly size: number;
  readonly read: (offset: number) => Promise<Page<T>>;
  readonly keyOf: (item: T) => string;
  readonly onProgress?: (done: number, total: number) => void;
}

/**
 * Every item of a list that is paged by offset, each once. Once the first page has told the total, the others are read
 * side by side. A deletion between two pages can still hide an item, so an absence needs confirming.
 */
export async function readPages<T>({ size, read, keyOf, onProgress }: Paging<T>): Promise<T[]> {
  let done = 0;
  const readPage = async (offset: number): Promise<Page<T> & { readonly offset: number }> => {
    const page = await read(offset);
    done += page.items.length;
    onProgress?.(done, Math.max(done, page.total ?? 0));
    return { ...page, offset };
  };

  let last = await readPage(0);
  // A vendor may hand out less than was asked for.
  const stride = last.items.length;
  const found = new Map(last.items.map((item) => [keyOf(item), item]));
  for (;;) {
    const next = last.offset + last.items.length;
    const more = last.total === undefined ? last.items.length >= size : last.items.length > 0 && next < last.total;
    if (!more) return [...found.values()];
    const count = last.total === undefined ? 1 : Math.ceil((last.total - next) / stride);
    const pages = await Promise.all(Array.from({ length: count }, (_, index) => readPage(next + index * stride)));
    const known = found.size;
    for (const item of pages.flatMap(({ items }) => items)) found.set(keyOf(item), item);
    // After a short page the offsets that follow have skipped something.
    last = pages.find(({ items }) => items.length < stride) ?? pages.at(-1) ?? last;
    if (found.size === known && last.items.length >= size) {
      throw new VendorError('The vendor answers every page of a list with the same items.');
    }
  }
}
