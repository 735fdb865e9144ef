export function inBatches<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/** What a list loses and gains on its way to `target`. Without a target, it stays as it is. */
export function listChanges(live: readonly string[] = [], target = live): { lost: string[]; gained: string[] } {
  const [before, after] = [new Set(live), new Set(target)];
  return { lost: live.filter((each) => !after.has(each)), gained: target.filter((each) => !before.has(each)) };
}
