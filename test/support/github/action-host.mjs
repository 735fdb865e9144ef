// Loads the Action's bundle once, and runs it for each message from the parent. See ./action-process.ts.
import { pathToFileURL } from 'node:url';
import '../git-shells.ts';

let bundle;

process.on('message', async ({ entry, cwd, env }) => {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.exitCode = 0;
  let output = '';
  process.stdout.write = process.stderr.write = (text) => void (output += text);

  // Importing the bundle is its first run.
  if (bundle) await bundle.run();
  else bundle = await import(pathToFileURL(entry).href);

  for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal);
  process.send({ status: process.exitCode, output });
});

process.on('disconnect', () => process.exit());
