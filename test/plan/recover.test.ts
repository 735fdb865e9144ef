import { expect, test } from 'vitest';
import { needsAuditLog, resolveIntents } from '../../src/plan/recover.ts';
import { flag } from '../support/documents.ts';
import { inputOf, NOW } from './states.ts';

const MARK = '[flagplan 0123456789ab.run.0]';
const entry = (rest) => ({ at: NOW, summary: 'changed it', toggled: true, ...rest });

// Live is at version 2, so an intent made at version 2 has seen no write since.
test.each([
  ['live shows the new value', { isOn: true, version: '1' }, 'landed'],
  ['the version has not moved', { isOn: false, version: '2' }, 'not-landed'],
  ['the log has its mark', { isOn: false, version: '1', log: [entry({}), entry({ comment: MARK })] }, 'landed'],
  ['the log lacks its mark', { isOn: false, version: '1', log: [entry({})] }, 'not-landed'],
  [
    'the log has an entry that could not be marked',
    { isOn: false, version: '1', log: [entry({ unsigned: true })] },
    'unknown',
  ],
  ['the log is empty, although the version has moved', { isOn: false, version: '1', log: [] }, 'unknown'],
  ['the log cannot be read', { isOn: false, version: '1', log: undefined }, 'unknown'],
])('an unfinished turn-on, when %s', async (_, known: any, status) => {
  const { base, live } = await inputOf({
    base: flag('f', { enabled: false }),
    live: flag('f', { enabled: known.isOn }),
  });
  const change = { environment: 'production', field: 'enabled', before: false, after: true, version: known.version };
  const intent = { address: 'flag/f/production', changes: [change], mark: MARK, at: NOW, recorded: true };

  const recovery = resolveIntents([intent], base.records, live.resources, new Map([[intent, known.log]]));
  expect({
    asksForLog: needsAuditLog(intent, live.resources.get('flag/f')),
    recorded: recovery.records.get('flag/f')?.environments.production.enabled,
    isUncertain: recovery.uncertainWrites.has('flag/f'),
    unfinished: recovery.unfinished.length,
  }).toEqual({
    asksForLog: 'log' in known,
    recorded: status === 'landed',
    isUncertain: status === 'unknown',
    unfinished: status === 'unknown' ? 1 : 0,
  });
});
