import { onTestFinished } from 'vitest';
import { finishedExchanges } from '../../../sandbox/launchdarkly/support.ts';
import { createProject } from '../../../support/project.ts';

export const CONFIGS = '/projects/demo/ai-configs';
export const BOT = `${CONFIGS}/bot`;
export const TOOLS = '/projects/demo/ai-tools';

/** A project whose traffic the reference tests see. Waits are in proportion to the timeout, so it is a short one. */
export async function aiProject(options = {}) {
  const project = await createProject(options);
  Object.defineProperty(project, 'options', { value: { ...project.options, timeoutMs: 4000 } });
  onTestFinished(() => void finishedExchanges.push(...project.sandbox.requests));
  return project;
}

export function variation(key, content = `Be ${key}.`, more = {}) {
  return { key, messages: [{ role: 'system', content }], ...more };
}

export function bot(more = {}) {
  return {
    kind: 'AIConfig',
    key: 'bot',
    variations: [variation('brief'), variation('kind')],
    environments: { production: { fallthrough: 'brief' } },
    ...more,
  };
}

export function tool(more = {}) {
  return { kind: 'AITool', key: 'search', schema: { type: 'object' }, ...more };
}

/** A variation's latest version in the sandbox's raw JSON, however far reads lag. */
export async function stored(project, key, config = 'bot') {
  const { variations } = await project.ui('GET', `${CONFIGS}/${config}/targeting`);
  const version = variations.find(({ value }) => value._ldMeta.variationKey === key)?.value._ldMeta.version;
  while (version !== undefined) {
    const shown = (await project.ui('GET', `${CONFIGS}/${config}`)).variations.find((each) => each.key === key);
    if (shown?.version === version) return shown;
  }
}

/** What an environment of the backing flag serves, by variation key. */
export async function served(project, environment = 'production', config = 'bot') {
  const flag = await project.flag(config);
  const keyAt = (index) => flag.variations[index].value._ldMeta.variationKey ?? 'disabled';
  const serve = ({ variation, rollout }) =>
    rollout
      ? {
          rollout: Object.fromEntries(
            rollout.variations
              .filter(({ weight }) => weight > 0)
              .map((share) => [keyAt(share.variation), share.weight / 1000]),
          ),
        }
      : keyAt(variation);
  const { targets, contextTargets, rules, fallthrough, offVariation } = flag.environments[environment];
  return {
    targets: [...targets, ...contextTargets]
      .flatMap(({ values, variation }) => values.map((key) => `${key}: ${keyAt(variation)}`))
      .sort(),
    rules: rules.map((rule) => ({
      when: rule.clauses.map(({ attribute, op, values }) => ({ attribute, [op]: values.toSorted() })),
      serve: serve(rule),
    })),
    fallthrough: serve(fallthrough),
    offVariation: keyAt(offVariation),
  };
}

export async function serveInUi(project, environmentKey, key) {
  const { variations } = await project.ui('GET', `${BOT}/targeting`);
  const variationId = variations.find(({ value }) => (value._ldMeta.variationKey ?? 'disabled') === key)._id;
  const instructions = [{ kind: 'updateFallthroughVariationOrRollout', variationId }];
  await project.ui('PATCH', `${BOT}/targeting`, { environmentKey, instructions });
}

export function routes(requests) {
  return requests.map(({ method, path }) => `${method} ${path.replace('/api/v2/projects/demo/', '')}`);
}

export function reasons({ steps }) {
  return steps.flatMap(({ blocks }) => blocks.filter(({ by }) => by !== 'dependency').map(({ reason }) => reason.text));
}
