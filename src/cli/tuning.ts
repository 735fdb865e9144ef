// V8's defaults suit a server, and a large plan is a short run that holds much data. Neither setting here is a limit.

const SETTINGS = [
  // The heap would otherwise grow to four times what is in use before the next collection.
  '--heap-growing-percent=25',
  // The optimising compiler would otherwise take a third of the CPU time, for code that is soon done with.
  '--no-turbo-inlining',
];

/** A small plan has loaded its code by then. After a change of settings, Node cannot use its precompiled modules. */
const AFTER_MS = 500;

export const PLANNING_COMMANDS = ['plan', 'apply', 'drift'];

/** For the CLI only, since the library must not change the process that it runs in. */
export function tuneForLargePlans(): void {
  const tune = (): void => process.getBuiltinModule('node:v8').setFlagsFromString(SETTINGS.join(' '));
  setTimeout(tune, AFTER_MS).unref();
}
