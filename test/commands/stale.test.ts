import { expect, test } from 'vitest';
import { stale } from '../../src/index.ts';
import { staleMarkdown } from '../../src/report/index.ts';
import { countryRule, files, flag } from '../support/documents.ts';
import { createProject } from '../support/project.ts';

const DAY = 86_400_000;
const everywhere = (key, targeting, rest = {}) =>
  flag(key, targeting, { ...rest, environments: { staging: targeting } });

test('lists temporary flags that are unused or serve one value, for one status request per environment', async () => {
  const project = await createProject();
  const varied = { enabled: true, rules: [countryRule(['SE'], false)] };
  await project.merge(
    files(
      everywhere('unused', varied, { maintainer: 'ana@example.com' }),
      everywhere('launched', { enabled: true, rules: [countryRule(['SE'], true)] }),
      everywhere('active', { ...varied, prerequisites: [{ flag: 'launched', serves: true }] }),
      everywhere('permanent', { enabled: true }, { temporary: false }),
      flag('launching', { enabled: false, schedule: [{ at: '2999-01-01', enabled: true }] }),
      flag('on-in-production-only', { enabled: true }),
    ),
  );
  expect((await stale(project.options)).flags).toEqual([]);

  project.sandbox.clock.advance(40 * DAY);
  for (const key of ['launched', 'active', 'on-in-production-only']) {
    const body = JSON.stringify({ environment: 'staging', flag: key });
    await fetch(`${project.sandbox.url}/_sandbox/flag-requests`, { method: 'POST', body });
  }
  const { result, requests } = await project.during(() => stale(project.options));
  expect(result.flags).toMatchObject([
    { address: 'flag/launched', reason: 'settled', value: true, dependants: ['flag/active'] },
    { address: 'flag/unused', reason: 'unused', maintainer: 'ana@example.com', file: 'flags/unused.yaml' },
  ]);
  expect(requests.filter(({ path }) => path.includes('flag-status'))).toHaveLength(2);
  expect(staleMarkdown(result)).toContain('created 40 days ago, maintained by `ana@example.com`');
});

test('on GrowthBook finds the flags that serve one value', async () => {
  const project = await createProject({ provider: 'growthbook' });
  await project.merge(
    files(
      everywhere('launched', { enabled: true, fallthrough: true }),
      everywhere('permanent', { enabled: true, fallthrough: true }, { temporary: false }),
      everywhere('varied', { enabled: true, fallthrough: true, rules: [countryRule(['SE'], false)] }),
    ),
  );
  project.sandbox.clock.advance(40 * DAY);
  expect((await stale(project.options)).flags).toMatchObject([
    { address: 'flag/launched', reason: 'settled', value: true },
  ]);
});
