import type { Terminal } from './terminal.ts';

/** The first Ctrl-C or SIGTERM asks a command to stop in good order. A second ends the process as usual. */
export function interruption(terminal: Terminal, announcement: string): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      terminal.say(announcement, process.stderr);
      controller.abort();
    });
  }
  // A terminal that is closed takes no more output, which must not end the process halfway.
  process.once('SIGHUP', () => {
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
    controller.abort();
  });
  return controller.signal;
}
