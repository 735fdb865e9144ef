import { expect, it } from 'vitest';
import { planOf } from './states.ts';

const flag = (key, production = {}, more = {}) => ({
  ...{ kind: 'Flag', key, ...more },
  environments: { production: { enabled: true, fallthrough: true, offVariation: false, ...production } },
});
const STAFF = { rules: [{ when: [{ attribute: 'staff', in: [true] }], serve: true }] };
const NUMBERS = { variations: [{ value: 1 }, { value: 2 }] };

it.each([
  ['only the key is edited', [flag('chat')], [flag('support')], ['support']],
  ['the keys are alike', [flag('live-chat')], [flag('other'), flag('liveChat2', { enabled: false })], ['liveChat2']],
  ['the rules are the same', [flag('chat', STAFF)], [flag('other'), flag('support', STAFF)], ['support']],
  ['two plain flags are unrelated', [flag('chat')], [flag('search', { enabled: false })], []],
  ['the values differ', [flag('chat')], [flag('chat-2', { fallthrough: 1, offVariation: 2 }, NUMBERS)], []],
  ['the old flag is kept', [flag('chat')], [flag('chat'), flag('chat-2')], []],
])('judges whether a plan is a rename when %s', async (_, base, desired, copies) => {
  const { notes } = await planOf({ base, desired });
  const warnings = notes.filter(({ message }) => message.text.includes('a key cannot be renamed'));
  expect(warnings.map(({ address }) => address)).toEqual(copies.map((key) => `flag/${key}`));
  for (const { message } of warnings) expect(message.text).toContain(`and keep ${base[0].key}, then deploy code`);
});
