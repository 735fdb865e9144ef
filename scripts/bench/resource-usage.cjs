// Preloaded into a measured process, to report on descriptor 3 its peak resident memory and its CPU time.
const { writeSync } = process.getBuiltinModule('node:fs');

process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));
