// The long run: `npm run test:simulation -- --count 2000 --seed 1 --vendor growthbook`.
import { parseArgs } from 'node:util';
import { historyOf } from './histories.ts';
import { play } from './play.ts';
import { type Provider, PROVIDERS } from './project.ts';
import { shrink } from './shrink.ts';
import { storyOf } from './story.ts';

const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '100' },
    seed: { type: 'string', default: '1' },
    vendor: { type: 'string' },
    'no-shrink': { type: 'boolean' },
    bail: { type: 'boolean' },
  },
});
const [count, first] = [Number(values.count), Number(values.seed)];
const providers = PROVIDERS.filter((each) => each === (values.vendor ?? each));
if (!Number.isInteger(count) || count < 1 || !Number.isInteger(first) || providers.length === 0) {
  console.error(`--count and --seed take whole numbers, and --vendor one of ${PROVIDERS.join(' and ')}.`);
  process.exit(2);
}

const TALLY_EVERY = 10;
const failed = new Map<Provider, number[]>(providers.map((each) => [each, []]));
const started = Date.now();

for (let played = 1; played <= count; played++) {
  const seed = first + played - 1;
  for (const provider of providers) {
    const history = historyOf(provider, seed);
    const failure = await play(history);
    if (!failure) continue;
    failed.get(provider)!.push(seed);
    process.exitCode = 1;
    const short = values['no-shrink'] ? { history, failure } : await shrink(history, failure);
    console.log(`\nFAILED --vendor ${provider} --seed ${seed} --count 1\n${storyOf(short.history, short.failure)}`);
    if (!values['no-shrink']) console.log(`  ${JSON.stringify(short.history)}`);
    if (values.bail) process.exit();
  }
  if (played % TALLY_EVERY !== 0 && played < count) continue;
  const tally = [...failed].map(([provider, seeds]) => `${provider} ${played} played, ${seeds.length} failed`);
  console.log(`${tally.join('; ')} (${Math.round((Date.now() - started) / 1000)} s)`);
}
