// The long run. docs/simulation.md has its options.
import { parseArgs } from 'node:util';
import { historyOf } from './histories.ts';
import { play } from './play.ts';
import { PROVIDERS } from './project.ts';
import { scheduledHistoryOf } from './scheduled-histories.ts';
import { shrink } from './shrink.ts';
import { storyOf } from './story.ts';

const TALLY_EVERY = 10;

const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '100' },
    seed: { type: 'string', default: ['1'], multiple: true },
    vendor: { type: 'string' },
    'no-shrink': { type: 'boolean' },
    schedules: { type: 'boolean' },
    bail: { type: 'boolean' },
    history: { type: 'string' },
  },
});
if (values.history !== undefined) {
  const history = JSON.parse(values.history);
  const failure = await play(history);
  console.log(failure ? storyOf(history, failure) : 'Every law held.');
  process.exit(failure ? 1 : 0);
}

const providers = PROVIDERS.filter((each) => each === (values.vendor ?? each));
if (![values.count, ...values.seed].every((each) => /^[1-9]\d*$/.test(each)) || providers.length === 0) {
  console.error(`--count and --seed take a number from 1 up, and --vendor takes ${PROVIDERS.join(' or ')}.`);
  process.exit(2);
}

const seeds = values.seed.flatMap((first) => Array.from({ length: Number(values.count) }, (_, n) => Number(first) + n));
const failures = Object.fromEntries(providers.map((each) => [each, 0]));
const started = Date.now();

for (const [index, seed] of seeds.entries()) {
  for (const provider of providers) {
    const history = (values.schedules ? scheduledHistoryOf : historyOf)(provider, seed);
    const failure = await play(history);
    if (!failure) continue;
    failures[provider]++;
    process.exitCode = 1;
    const short = values['no-shrink'] ? { history, failure } : await shrink(history, failure);
    console.log(
      `\nFAILED${values.schedules ? ' --schedules' : ''} --vendor ${provider} --seed ${seed} --count 1\n${storyOf(short.history, short.failure)}`,
    );
    if (!values['no-shrink']) console.log(`  ${JSON.stringify(short.history)}`);
    if (values.bail) process.exit();
  }
  const played = index + 1;
  if (played % TALLY_EVERY !== 0 && played < seeds.length) continue;
  const tally = providers.map((provider) => `${provider} ${played} played, ${failures[provider]} failed`);
  console.log(`${tally.join('; ')} (${Math.round((Date.now() - started) / 1000)} s)`);
}
