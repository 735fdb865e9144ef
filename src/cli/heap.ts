/** A run that ends sooner holds too little for this to matter, and is spared the cost. */
const AFTER_MS = 500;

/**
 * V8 lets its heap grow to four times what is in use before it collects again, which for a large project is hundreds of
 * megabytes of garbage. This makes it collect sooner. It sets no limit, so the heap still grows as far as it must.
 */
export function collectGarbageSooner(): void {
  setTimeout(
    () => process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=30'),
    AFTER_MS,
  ).unref();
}
