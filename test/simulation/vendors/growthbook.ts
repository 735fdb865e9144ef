// GrowthBook's UI and SDK, on the raw JSON of its API.
import { GrowthBookClient } from '@growthbook/growthbook';
import {
  CONTEXTS,
  ENVIRONMENTS,
  FLAGS,
  parsePart,
  RULES,
  segmentUnit,
  TARGETS,
  VARIATIONS,
  variationValue,
} from '../project.ts';
import type { Send, Served, Ui } from './sandbox.ts';

// The descriptions by which docs/growthbook.md says that targets and an environment's default are known.
const TARGETS_RULE = 'Individual targets (flagplan)';
const DEFAULT_RULE = 'Default for this environment (flagplan)';
const ORDER = [TARGETS_RULE, ...Object.keys(RULES), DEFAULT_RULE];
const GROUP = 'grp_beta';

const seed = {
  attributes: ['country', 'plan'].map((property) => ({ property, datatype: 'string' })),
  savedGroups: [{ id: GROUP, name: 'beta', type: 'list', attributeKey: 'id', values: [], useEmptyListGroup: true }],
  features: [
    { id: 'checkout', valueType: 'boolean', defaultValue: 'false' },
    { id: 'limit', valueType: 'number', defaultValue: '100' },
  ],
};

function headers(token = 'ui-ana') {
  return { authorization: `Bearer ${token}`, headers: { 'content-type': 'application/json' } };
}

const appliesTo = (environment) => (rule) => rule.allEnvironments || rule.environments.includes(environment);
const toggled = (list, item, isIn) => [...list.filter((each) => each !== item), ...(isIn ? [item] : [])];

function createUi(send: Send): Ui {
  const featurePath = (key) => `/api/v2/features/${key}`;
  const groups = () => send('GET', '/api/v1/saved-groups').savedGroups;
  // GrowthBook merges a stale draft by putting its new rules last. flagplan has no say in that, so nobody does it here.
  const isStale = ({ featureId, baseVersion }) =>
    send('GET', featurePath(featureId)).feature.revision.version !== baseVersion;
  const review = (path, verdict, canApply = true) => ({
    canApply,
    approve: () => send('POST', `${path}/submit-review`, verdict, 'ui-owner'),
    apply: () => send('POST', `${path}/publish`, {}, 'ui-bo'),
  });
  return {
    set(part, value) {
      const { kind, key, environment, field, item } = parsePart(part);
      if (kind === 'segment') {
        const group = betaAmong(groups(), environment);
        const body = { values: toggled(group.values, item, value), projects: group.projects, bypassApproval: true };
        return send('POST', `/api/v1/saved-groups/${group.id}`, body);
      }
      if (field === 'enabled')
        return send('POST', `${featurePath(key)}/toggle`, { environments: { [environment]: value } });
      if (field === 'archived') return send('POST', featurePath(key), { archived: Boolean(value) });
      const { feature } = send('GET', featurePath(key));
      const body =
        field === 'tag'
          ? { tags: toggled(feature.tags, item, value) }
          : { rules: editedRules(feature, groups(), part, value) };
      send('POST', featurePath(key), body);
    },
    observe() {
      const [features, savedGroups] = [FLAGS.map((key) => send('GET', featurePath(key)).feature), groups()];
      return { live: stateOf(features, savedGroups), served: async () => evaluate(features, savedGroups) };
    },
    requests: () => [
      ...send('GET', '/api/v2/feature-revisions?status=pending-review,approved').revisions.map((draft) =>
        review(`${featurePath(draft.featureId)}/revisions/${draft.version}`, { action: 'approve' }, !isStale(draft)),
      ),
      ...send('GET', '/api/v1/saved-groups-revisions?status=pending-review,approved').revisions.map((draft) =>
        review(`/api/v1/saved-groups-revisions/${draft.baseSavedGroup.id}/${draft.version}`, { decision: 'approve' }),
      ),
    ],
  };
}

/** The environments share one group, until a change goes ahead in one of them and waits in the other. */
function betaAmong(groups, environment) {
  const named = (wanted) => groups.find(({ name, archived }) => name === wanted && !archived);
  return named(`beta (${environment})`) ?? named('beta');
}

/** The feature's whole list, with the rules that stand for one part replaced in one environment. */
function editedRules(feature, groups, part, value) {
  const { unit, environment, field, item } = parsePart(part);
  const description = { target: TARGETS_RULE, fallthrough: DEFAULT_RULE }[field] ?? item;
  const isReplaced = (rule) => appliesTo(environment)(rule) && rule.description === description;
  const others = ENVIRONMENTS.filter((each) => each !== environment);
  const isShared = (rule) => others.some((each) => appliesTo(each)(rule));
  const replaced = feature.rules.filter(isReplaced);

  const contents =
    field === 'target'
      ? targetRules({ ...stateOf([feature], groups), [part]: value }, unit)
      : servingRules(value, replaced).map((rule) => ({
          ...rule,
          ...audienceOf(RULES[item], betaAmong(groups, environment)),
        }));
  const ids = replaced.filter((rule) => !isShared(rule)).map(({ id }) => id);
  const scope = { allEnvironments: false, environments: [environment] };
  const added = contents.map((content, index) => ({ id: ids[index], description, ...scope, ...content }));

  const rules = feature.rules
    .filter((rule) => !isReplaced(rule) || isShared(rule))
    .map((rule) => (isReplaced(rule) ? { ...rule, allEnvironments: false, environments: others } : rule));
  const isLater = (rule) =>
    appliesTo(environment)(rule) && ORDER.indexOf(rule.description) > ORDER.indexOf(description);
  const edited = rules.toSpliced(rules.some(isLater) ? rules.findIndex(isLater) : rules.length, 0, ...added);
  // A draft stores nulls, which a direct write refuses.
  return edited.map((rule) => Object.fromEntries(Object.entries(rule).filter(([, each]) => each !== null)));
}

function audienceOf(clause, group) {
  if (clause?.segment) return { savedGroupTargeting: [{ matchType: 'all', savedGroups: [group.id] }] };
  return clause && { condition: JSON.stringify({ [clause.attribute]: { $in: clause.in } }) };
}

function targetRules(state, unit) {
  const valueFor = (who) => state[`${unit} target:${who}`];
  return [...new Set(TARGETS.map(valueFor))].flatMap((value) => {
    const condition = JSON.stringify({ id: { $in: TARGETS.filter((who) => valueFor(who) === value) } });
    return servingRules(value, []).map((rule) => ({ ...rule, condition }));
  });
}

/** A percentage is a rollout rule and a rule for the rest. A rollout made in the UI has a seed of its own. */
function servingRules(value, replaced) {
  if (value === undefined) return [];
  if (typeof value === 'string') return [{ type: 'force', value: String(variationValue({}, value)) }];
  if (value % 100 === 0) return [{ type: 'force', value: String(value === 100) }];
  const rollout = replaced.find(({ type }) => type === 'rollout');
  const { value: first = 'true', seed = 'made-in-the-ui', hashVersion = 2 } = rollout ?? {};
  const coverage = (first === 'true' ? value : 100 - value) / 100;
  return [
    { type: 'rollout', value: first, coverage, hashAttribute: 'id', seed, hashVersion },
    { type: 'force', value: String(first !== 'true') },
  ];
}

function stateOf(features, groups) {
  const state = {};
  for (const environment of ENVIRONMENTS)
    for (const who of betaAmong(groups, environment).values) state[`${segmentUnit(environment)} member:${who}`] = true;
  for (const { id: key, archived, tags, defaultValue, rules, environments } of features) {
    state[`flag/${key} archived`] = archived || undefined;
    for (const tag of tags) state[`flag/${key} tag:${tag}`] = true;
    for (const environment of ENVIRONMENTS) {
      const unit = `flag/${key}/${environment}`;
      const described = (text) =>
        rules.filter(appliesTo(environment)).filter(({ description }) => description === text);
      state[`${unit} enabled`] = environments[environment].enabled;
      state[`${unit} fallthrough`] = valueOf(key, [...described(DEFAULT_RULE), { value: defaultValue }]);
      for (const name of Object.keys(RULES)) state[`${unit} rule:${name}`] = valueOf(key, described(name));
      for (const who of TARGETS) {
        const naming = described(TARGETS_RULE).filter(({ condition }) => condition.includes(`"${who}"`));
        state[`${unit} target:${who}`] = valueOf(key, naming);
      }
    }
  }
  return state;
}

/** What a run of rules with one audience serves. */
function valueOf(key, [first, ...rest]) {
  if (!first) return undefined;
  if (key === 'limit')
    return VARIATIONS.find((name) => variationValue({}, name) === Number(first.value)) ?? first.value;
  const covered = first.type === 'rollout' ? Math.round(first.coverage * 100) : 100;
  return (first.value === 'true' ? covered : 0) + (rest[0]?.value === 'true' ? 100 - covered : 0);
}

function evaluate(features, groups): Served {
  const savedGroups = Object.fromEntries(groups.map(({ id, values }) => [id, values]));
  const served = {};
  for (const environment of ENVIRONMENTS) {
    const delivered = features.flatMap(
      ({
        id,
        environments: {
          [environment]: { definition },
        },
      }) => (definition ? [[id, JSON.parse(definition)]] : []),
    );
    const client = new GrowthBookClient().initSync({
      payload: { features: Object.fromEntries(delivered), savedGroups },
    });
    for (const flag of FLAGS) {
      served[`flag/${flag}/${environment}`] = CONTEXTS.map(
        ({ key, ...rest }) => client.evalFeature(flag, { attributes: { id: key, ...rest } }).value,
      );
    }
  }
  return served;
}

export const growthBook = { seed, headers, createUi };
