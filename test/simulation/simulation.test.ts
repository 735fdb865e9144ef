// The quick run. docs/simulation.md describes the long one.
import { describe, expect, test } from 'vitest';
import { historyOf } from './histories.ts';
import { play } from './play.ts';
import { PROVIDERS } from './project.ts';
import { scheduledHistoryOf } from './scheduled-histories.ts';
import { STORIES } from './stories.ts';
import { storyOf } from './story.ts';

const FIRST_SEED = Number(process.env.FLAGPLAN_TEST_SEED ?? 1);
const SEEDS = [0, 1].map((offset) => FIRST_SEED + offset);

describe.each(PROVIDERS)('a simulated team on %s', (provider) => {
  test.each(SEEDS)('keeps the laws with seed %i', async (seed) => {
    const history = historyOf(provider, seed);
    const failure = await play(history);
    expect(failure && storyOf(history, failure)).toBeUndefined();
  });
});

test('a simulated team keeps the laws with schedules', async () => {
  const history = scheduledHistoryOf(PROVIDERS[FIRST_SEED % PROVIDERS.length], FIRST_SEED);
  const failure = await play(history);
  expect(failure && storyOf(history, failure)).toBeUndefined();
});

test.each(Object.entries(STORIES))('%s', async (_, history) => {
  const failure = await play(history);
  expect(failure && storyOf(history, failure)).toBeUndefined();
});
