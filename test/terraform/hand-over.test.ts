import { describe, expect, test } from 'vitest';
import { say } from '../../src/model/sentence.ts';
import { decide } from '../../src/terraform/hand-over.ts';
import { instancesIn } from '../../src/terraform/state.ts';
import { flag, shown, stateFile, targeting } from './states.ts';

const FLAG = 'launchdarkly_feature_flag';
const TARGETING = 'launchdarkly_feature_flag_environment';
const folder = {
  project: 'demo',
  addressWithId: (kind, id) => (id === 'abc' ? `${kind}/found` : undefined),
  obstacle: (unit) => (/\/(qa|kept)\b/.test(unit) ? say`it is kept` : undefined),
};

describe.each([
  ['a state file', stateFile],
  ['terraform show', shown],
])('from %s', (_, form) => {
  test.each([
    [
      'a flag and each of its environments are blocks of their own, and data sources are none',
      {
        [`${FLAG}.a`]: flag('a'),
        [`${TARGETING}.a[0]`]: targeting('a', 'staging'),
        [`${FLAG}.read`]: { ...flag('b'), mode: 'data' },
      },
      { units: ['flag/a', 'flag/a/staging'], blocks: [`${FLAG}.a`, `${TARGETING}.a`] },
    ],
    [
      'a module call goes whole, with all of its instances',
      { [`module.m["x.y"].module.n.${FLAG}.this`]: flag('a'), [`module.m["z"].module.n.${FLAG}.this`]: flag('b') },
      { units: ['flag/a', 'flag/b'], blocks: ['module.m'] },
    ],
    [
      "a module that holds another provider's resource loses only the block",
      {
        [`module.m[0].${FLAG}.this`]: flag('a'),
        'module.m[0].aws_ssm_parameter.key': { dependencies: [`module.m.${FLAG}.this`] },
      },
      { units: ['flag/a'], blocks: [`module.m.${FLAG}.this`], referrers: ['module.m.aws_ssm_parameter.key'] },
    ],
    [
      'under for_each, an instance goes by itself',
      { [`${TARGETING}.a["staging"]`]: targeting('a', 'staging'), [`${TARGETING}.a["qa"]`]: targeting('a', 'qa') },
      { units: ['flag/a/staging'], instances: [`${TARGETING}.a["staging"]`], left: [`${TARGETING}.a["qa"]`] },
    ],
    [
      "so does a module's instance",
      { [`module.m["a"].${FLAG}.this`]: flag('a'), [`module.m["b"].${FLAG}.this`]: flag('b', 'other') },
      { units: ['flag/a'], instances: ['module.m["a"]'], left: [`module.m["b"].${FLAG}.this`] },
    ],
    [
      'under count none can, and a flag that stays keeps its environments',
      {
        [`${FLAG}.all[0]`]: flag('a'),
        [`${FLAG}.all[1]`]: flag('kept'),
        [`${TARGETING}.a`]: targeting('a', 'staging'),
      },
      { left: [`${FLAG}.all[0]`, `${FLAG}.all[1]`, `${TARGETING}.a`] },
    ],
    [
      'an AI config stays with any of its variations',
      {
        'launchdarkly_ai_config.a': flag('a'),
        'launchdarkly_ai_config_variation.v[0]': { project_key: 'demo', config_key: 'a' },
        'launchdarkly_ai_config_variation.v[1]': { project_key: 'demo', config_key: 'kept' },
      },
      {
        left: [
          'launchdarkly_ai_config.a',
          'launchdarkly_ai_config_variation.v[0]',
          'launchdarkly_ai_config_variation.v[1]',
        ],
      },
    ],
    [
      "a view's links go only with all that they name",
      {
        [`${FLAG}.a`]: flag('a'),
        'launchdarkly_view_links.one': { project_key: 'demo', flags: ['a'], segments: null },
        'launchdarkly_view_links.two': { project_key: 'demo', flags: ['a'], segments: [{ segment_key: 's' }] },
      },
      {
        units: ['flag/a'],
        blocks: [`${FLAG}.a`, 'launchdarkly_view_links.one'],
        left: ['launchdarkly_view_links.two'],
      },
    ],
    [
      "version 2 lists a project's environments",
      { 'launchdarkly_project.p': { key: 'demo', environments: [{ key: 'staging' }, { key: 'qa' }] } },
      { units: ['project/demo', 'environment/staging'], blocks: ['launchdarkly_project.p'] },
    ],
    [
      'version 3 has them by key',
      { 'launchdarkly_project.p': { key: 'demo', environments: { staging: {}, qa: {} } } },
      { units: ['project/demo', 'environment/staging'], blocks: ['launchdarkly_project.p'] },
    ],
    [
      'some kinds are known by their id, and some types have no kind',
      {
        'launchdarkly_destination.d': { project_key: 'demo', id: 'demo/staging/abc' },
        'launchdarkly_webhook.gone': { id: 'def' },
        'launchdarkly_access_token.t': {},
      },
      {
        units: ['destination/found'],
        blocks: ['launchdarkly_destination.d'],
        left: ['launchdarkly_webhook.gone', 'launchdarkly_access_token.t'],
      },
    ],
    [
      'one key under two provider aliases stays',
      { [`${FLAG}.eu`]: flag('a'), [`${FLAG}.us`]: flag('a') },
      { left: [`${FLAG}.eu`, `${FLAG}.us`] },
    ],
    [
      'a key that looks like a template stays text',
      { [`${FLAG}.all["\${a}"]`]: flag('a'), [`${FLAG}.all["b"]`]: flag('kept') },
      { units: ['flag/a'], instances: [`${FLAG}.all["$\${a}"]`], left: [`${FLAG}.all["b"]`] },
    ],
  ])('%s', (_, state, expected) => {
    const { units, handOver } = decide(instancesIn(form(state)), folder);
    expect({ ...handOver, units: [...units], left: handOver.left.map(({ address }) => address) }).toEqual({
      ...{ units: [], blocks: [], instances: [], referrers: [], left: [] },
      ...expected,
    });
  });
});

test('an object that is only waiting to be destroyed is passed over', () => {
  const state = stateFile({ [`${FLAG}.a`]: flag('a') });
  Object.assign(state.resources[0].instances[0], { deposed: '00000001' });
  expect(instancesIn(state)).toEqual([]);
});

const resource = { mode: 'managed', type: FLAG, name: 'a', instances: [{}] };
test.each([
  [['hunter2'], 'is not a JSON object'],
  [{ format_version: '1.2', planned_values: 'hunter2' }, 'is a plan'],
  [{ format_version: '2.0' }, 'format_version'],
  [{ version: 3, modules: ['hunter2'] }, 'version 4'],
  [{ version: 3, backend: { config: 'hunter2' } }, 'backend'],
  [{ encrypted_data: 'hunter2' }, 'is encrypted'],
  [{ version: 4, resources: [{ ...resource, name: 'a\n}\nhunter2' }] }, 'type or name'],
  [{ version: 4, resources: [{ ...resource, module: 'module.m\nhunter2' }] }, 'has a module'],
])('%j is refused, and not quoted', (state, words) => {
  expect(() => instancesIn(state)).toThrow(new RegExp(`^(?![^]*hunter2).*${words}`));
});
