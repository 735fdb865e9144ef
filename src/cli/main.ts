#!/usr/bin/env node
import { collectGarbageSooner } from './heap.ts';
import { createProgram } from './program.ts';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

collectGarbageSooner();
await createProgram().parseAsync();
