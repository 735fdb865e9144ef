// What people do in the vendor's UI while the apply runs.
import { TURN_OFF, TURN_ON } from '../../support/documents.ts';

export interface UiEdit {
  readonly address: string;
  /** Whether the change writes the same field, so that the two can conflict. */
  readonly rival?: boolean;
  /** Whether the apply's write replaces it, if it falls between the last look and that write. */
  readonly exposed?: boolean;
  readonly make: (project) => Promise<unknown>;
}

const launchDarkly = {
  describe: (key) => (project) => project.editFlag(key, undefined, [{ kind: 'updateDescription', value: 'Theirs' }]),
  tag: (key) => (project) => project.editFlag(key, undefined, [{ kind: 'addTags', values: ['a-theirs'] }]),
  turn: (key, on) => (project) => project.editFlag(key, 'production', on ? TURN_ON : TURN_OFF),
  addRule: (key, environment) => async (project) => {
    const { variations, environments } = await project.flag(key);
    const clauses = [{ contextKind: 'user', attribute: 'country', op: 'in', values: ['FI'], negate: false }];
    const beforeRuleId = environments[environment].rules[0]?._id;
    await project.editFlag(key, environment, [
      { kind: 'addRule', clauses, variationId: variations[1]._id, beforeRuleId },
    ]);
  },
  rampToHalf: (key) => async (project) => {
    const rolloutWeights = Object.fromEntries((await project.flag(key)).variations.map(({ _id }) => [_id, 50_000]));
    await project.editFlag(key, 'production', [{ kind: 'updateFallthroughVariationOrRollout', rolloutWeights }]);
  },
};

const editFeature = (key, change) => async (project) => {
  const { feature } = await project.ui('GET', `/v2/features/${key}`);
  const rules = feature.rules.map(({ savedGroupTargeting, prerequisites: _, ...rule }) => ({
    ...rule,
    savedGroups: savedGroupTargeting.map(({ matchType, savedGroups }) => ({ match: matchType, ids: savedGroups })),
  }));
  await project.ui('POST', `/v2/features/${key}`, change({ ...feature, rules }));
};

const growthBook: typeof launchDarkly = {
  describe: (key) => editFeature(key, () => ({ description: 'Theirs' })),
  tag: (key) => editFeature(key, ({ tags }) => ({ tags: ['a-theirs', ...tags] })),
  turn: (key, production) => (project) =>
    project.ui('POST', `/v2/features/${key}/toggle`, { environments: { production } }),
  addRule: (key, environment) =>
    editFeature(key, ({ rules }) => {
      const scope = { allEnvironments: false, environments: [environment] };
      return {
        rules: [{ type: 'force', condition: '{"country":{"$in":["FI"]}}', value: 'false', ...scope }, ...rules],
      };
    }),
  rampToHalf: (key) => editFeature(key, ({ rules }) => ({ rules: rules.map((rule) => ({ ...rule, coverage: 0.5 })) })),
};

/** Edits beside the fields that the change writes, and edits of those very fields. */
export function uiEdits(provider): Record<'beside' | 'rival', UiEdit[]> {
  const isLaunchDarkly = provider === 'launchdarkly';
  const { describe, tag, turn, addRule, rampToHalf } = isLaunchDarkly ? launchDarkly : growthBook;
  // GrowthBook takes a feature's tags, and its rules in all environments, as whole lists.
  const exposed = !isLaunchDarkly;
  const onAndOff = (project) => turn('launch', true)(project).then(() => turn('launch', false)(project));
  const prompt = (project) =>
    project.ui('PATCH', '/projects/demo/ai-configs/bot/variations/brief', {
      messages: [{ role: 'system', content: 'Theirs' }],
    });
  return {
    beside: [
      { address: 'flag/kill', make: describe('kill') },
      { address: 'flag/launch', make: describe('launch') },
      { address: 'flag/gated', make: turn('gated', false) },
      { address: 'flag/theme', make: turn('theme', false) },
      { address: 'flag/notes', make: tag('notes'), exposed },
      { address: 'flag/ramp', make: addRule('ramp', 'staging'), exposed },
    ],
    rival: [
      { address: 'flag/launch', make: onAndOff, exposed: true },
      { address: 'flag/gated', make: addRule('gated', 'production'), exposed },
      { address: 'flag/fresh', make: describe('fresh') },
      { address: 'flag/notes', make: describe('notes'), exposed: true },
      { address: 'flag/ramp', make: rampToHalf('ramp'), exposed: true },
      ...(isLaunchDarkly ? [{ address: 'ai-config/bot', make: prompt, exposed: true }] : []),
    ].map((edit) => ({ ...edit, rival: true })),
  };
}

/** Makes the edits whose resource exists, and returns those. */
export async function makeEdits(project, edits: readonly UiEdit[]): Promise<UiEdit[]> {
  const made: UiEdit[] = [];
  for (const edit of edits) {
    try {
      await edit.make(project);
      made.push(edit);
    } catch (error) {
      if (edit.address !== 'flag/fresh' || !/: 404|could not find/i.test(String(error))) throw error;
    }
  }
  return made;
}
