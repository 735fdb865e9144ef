#!/usr/bin/env node
import { createProgram } from './program.ts';
import { PLANNING_COMMANDS, tuneForLargePlans } from './tuning.ts';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

await createProgram()
  .hook('preAction', (_, command) => {
    if (PLANNING_COMMANDS.includes(command.name())) tuneForLargePlans();
  })
  .parseAsync();
