// The mixed change that the faults break: the files before and after it.
import { countryRule, files, flag, segment } from '../../support/documents.ts';

const strings = (...values) => ({ variations: values.map((value) => ({ name: value, value })) });
const ramp = (percent) =>
  flag(
    'ramp',
    { enabled: true, fallthrough: { rollout: { true: percent, false: 100 - percent } } },
    { environments: { staging: { enabled: true, fallthrough: false } } },
  );
const plain = (key, enabled, rest = {}) => flag(key, { enabled, fallthrough: false }, { description: 'Ours', ...rest });
const gated = (...rules) =>
  flag('gated', { enabled: true, rules: [countryRule(['SE']), ...rules], fallthrough: false });

const bot = (content) => ({
  kind: 'AIConfig',
  key: 'bot',
  variations: [{ key: 'brief', name: 'Brief', messages: [{ role: 'system', content }] }],
});

export function filesBefore(provider) {
  return files(
    plain('kill', true),
    plain('launch', false),
    gated(),
    ramp(10),
    flag('theme', { enabled: true, fallthrough: 'light' }, strings('light', 'dark')),
    plain('notes', false, { tags: ['one'] }),
    plain('old', false),
    segment('legacy', { included: [{ keys: ['zed'] }] }),
    ...(provider === 'launchdarkly' ? [bot('Be brief.')] : []),
  );
}

export function filesChanged(provider) {
  const targeting = {
    enabled: true,
    targets: [{ serve: true, keys: ['ana'] }],
    rules: [countryRule(['DK'])],
    fallthrough: false,
  };
  const people = {
    'people.yaml': [
      { kind: 'Member', email: 'cy@example.com', role: 'reader' },
      { kind: 'Team', key: 'payments', name: 'Payments', members: ['bo@example.com', 'cy@example.com'] },
    ],
  };
  return {
    ...files(
      plain('kill', false),
      plain('launch', true),
      segment('beta', { included: [{ keys: ['ana', 'bo'] }] }, { description: 'Testers' }),
      gated({ when: [{ segment: 'beta' }], serve: true }),
      flag('fresh', targeting, { description: 'Ours' }),
      ramp(25),
      flag(
        'theme',
        { enabled: true, rules: [countryRule(['NO'], 'blue')], fallthrough: 'light' },
        strings('light', 'dark', 'blue'),
      ),
      plain('notes', false, { description: 'Reworded', tags: ['one', 'two'] }),
    ),
    'flags/old.yaml': null,
    'segments/legacy.yaml': null,
    ...(provider === 'launchdarkly' && { ...people, ...files(bot('Be very brief.')) }),
  };
}
