import { expect, test } from 'vitest';
import { files, flag } from '../../support/documents.ts';
import { createProject } from '../../support/project.ts';

test('export and refs print their result alone on stdout, and what falls short on stderr', async () => {
  const project = await createProject({ provider: 'growthbook', config: { code: { paths: ['src'] } } });
  project.write({
    ...files(flag('dark-mode', { enabled: true, fallthrough: true }), flag('open', { enabled: true })),
    'src/app.py': 'if client.dark_mode():\n',
  });
  const exporting = ['export', '--env', 'production'];
  const [printed, missing, found] = await Promise.all([
    project.cli(exporting),
    project.cli([...exporting, '--out', 'flags.json', '--check', '--format', 'json']),
    project.cli(['refs', 'dark-mode']),
  ]);
  expect([printed.code, Object.keys(JSON.parse(printed.stdout).features)]).toEqual([0, ['dark-mode']]);
  expect(printed.stderr).toMatch(/Left out.*: flag open, because its file leaves fallthrough[^]*personal data/);
  expect([missing.code, JSON.parse(missing.stdout)]).toMatchObject([
    2,
    { status: 'missing', omitted: [{ address: 'flag/open' }] },
  ]);
  expect(found).toMatchObject({ code: 0, stdout: expect.stringContaining('src/app.py:1, as dark_mode') });
});
