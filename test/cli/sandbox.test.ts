import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loopbackCertificate } from '../support/certificate.ts';
import { createProject } from '../support/project.ts';

test('the sandbox speaks HTTPS when it is given a certificate and its key', async () => {
  const project = await createProject();
  const { cert, key } = loopbackCertificate();
  project.write({ 'cert.pem': cert, 'key.pem': key });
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
