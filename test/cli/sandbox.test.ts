import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createProject } from '../support/project.ts';

test('the sandbox speaks HTTPS when it is given a certificate and its key', async () => {
  const project = await createProject();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=sandbox';
  const rest = '-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem';
  execFileSync('openssl', `${request} ${rest}`.split(' '), { cwd: project.dir, stdio: 'ignore' });
  expect((await project.cli(['sandbox', '--tls-cert', 'cert.pem'])).stderr).toContain('Give both');

  const sandbox = project.spawn(['sandbox', '--tls-cert', 'cert.pem', '--tls-key', 'key.pem']);
  onTestFinished(() => void sandbox.kill());
  const [url] = /https:\/\/[\d.:]+/.exec(String(await once(sandbox.stdout, 'data')))!;
  const trusting = { FLAGPLAN_BASE_URL: url, NODE_EXTRA_CA_CERTS: join(project.dir, 'cert.pem') };
  expect(await project.cli(['plan'], trusting)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('No changes'),
  });
});
