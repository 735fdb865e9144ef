import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { init } from '@launchdarkly/node-server-sdk';
import { FileDataSourceFactory } from '@launchdarkly/node-server-sdk/integrations';
import { checkout } from '../src/checkout.js';

// The option `offline` would turn the file off too. With these two, the SDK sends no request.
const client = init('no-key', {
  updateProcessor: new FileDataSourceFactory({ paths: ['build/flags.json'] }).getFactory(),
  sendEvents: false,
});
await client.waitForInitialization({ timeout: 10 });
after(() => client.close());

const customer = { id: 'c-1', email: 'customer@example.org', country: 'DE' };

test('a customer goes through three steps, and pays the standard fee', async () => {
  assert.deepEqual(await checkout(client, customer, 100), { steps: ['address', 'payment', 'review'], total: 105 });
});

test('staff check out on one page', async () => {
  const { steps } = await checkout(client, { ...customer, email: 'staff@example.com' }, 100);
  assert.deepEqual(steps, ['review']);
});

test('a large Nordic order ships for free', async () => {
  const totals = [59, 60].map(async (amount) => (await checkout(client, { ...customer, country: 'SE' }, amount)).total);
  assert.deepEqual(await Promise.all(totals), [67, 60]);
});
