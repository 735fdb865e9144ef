// What LaunchDarkly should hold for a document, worked out without any of flagplan's own translation.
import { ENVIRONMENTS } from './states.ts';

const OPERATORS = ['in', 'endsWith', 'greaterThan'];
const sorted = (items) => items.map((item) => JSON.stringify(item)).sort();

function rawClause({ segment, attribute, contextKind = 'user', negate = false, ...rest }) {
  if (segment) return { attribute: 'segmentMatch', contextKind, op: 'segmentMatch', values: [segment], negate };
  const op = OPERATORS.find((each) => each in rest);
  return { attribute, contextKind, op, values: rest[op], negate };
}

function rawFlag(document, documents) {
  const index = (name) => document.variations.findIndex((variation) => variation.name === name);
  const serve = (given) => {
    if (!given.rollout) return { variation: index(given) };
    const variations = Object.entries<number>(given.rollout).map(([name, share]) => ({
      variation: index(name),
      weight: share * 1000,
    }));
    return { rollout: { variations, bucketBy: given.by } };
  };
  const environment = ({ enabled, targets, rules, prerequisites, fallthrough, offVariation, ...tracking }) => {
    const lists = (kind) =>
      document.variations
        .map(({ name }, variation) => {
          const chosen = targets.filter(({ serve, contextKind = 'user' }) => serve === name && contextKind === kind);
          return { contextKind: kind, variation, values: chosen.flatMap(({ keys }) => keys) };
        })
        .filter(({ values }) => values.length > 0);
    return {
      on: enabled,
      targets: lists('user'),
      contextTargets: [...lists('user').map((each) => ({ ...each, values: [] })), ...lists('organization')],
      rules: rules.map(({ when, serve: given, ...rest }) => ({
        ...rest,
        clauses: when.map(rawClause),
        ...serve(given),
      })),
      prerequisites: prerequisites.map(({ flag, serves }) => ({
        key: flag,
        variation: documents.find(({ key }) => key === flag).variations.findIndex(({ value }) => value === serves),
      })),
      fallthrough: serve(fallthrough),
      ...(offVariation !== null && { offVariation: index(offVariation) }),
      ...tracking,
    };
  };
  const { kind, defaults, environments, ...fields } = document;
  return {
    ...fields,
    defaults: { onVariation: index(defaults.onVariation), offVariation: index(defaults.offVariation) },
    environments: Object.fromEntries(ENVIRONMENTS.map((key) => [key, environment(environments[key])])),
  };
}

function rawSegment({ kind, environments, ...fields }, environment) {
  const { included, excluded, rules } = environments[environment];
  const keys = (side, wanted) =>
    side.filter(({ contextKind = 'user' }) => contextKind === wanted).flatMap((each) => each.keys);
  const others = (side) =>
    [{ contextKind: 'organization', values: keys(side, 'organization') }].filter(({ values }) => values.length > 0);
  return {
    ...fields,
    included: keys(included, 'user'),
    excluded: keys(excluded, 'user'),
    includedContexts: others(included),
    excludedContexts: others(excluded),
    rules: rules.map(({ when, weight, description }) => ({
      description,
      clauses: when.map(rawClause),
      weight: weight === undefined ? undefined : weight * 1000,
    })),
  };
}

/** The documents as a sandbox seed. */
export function seedOf(documents) {
  const ofKind = (kind) => documents.filter((document) => document.kind === kind);
  const segments = ENVIRONMENTS.map((key) => [key, ofKind('Segment').map((each) => rawSegment(each, key))]);
  return JSON.parse(
    JSON.stringify({
      flags: ofKind('Flag').map((each) => rawFlag(each, documents)),
      segments: Object.fromEntries(segments),
    }),
  );
}

/** The sandbox's raw JSON, in the shape of a seed. */
export async function rawState(project) {
  const { items: flags } = await project.ui(
    'GET',
    `/flags/demo?summary=0&${ENVIRONMENTS.map((key) => `env=${key}`).join('&')}`,
  );
  const segments = await Promise.all(
    ENVIRONMENTS.map(async (key) => [key, (await project.ui('GET', `/segments/demo/${key}`)).items]),
  );
  return { flags, segments: Object.fromEntries(segments) };
}

/** Raw JSON by field, without ids, positions and the order of sets. */
export function meaningOf({ flags, segments }) {
  const clauses = ({ clauses }) =>
    sorted(
      clauses.map(({ attribute, contextKind, op, values, negate }) => [
        attribute,
        contextKind,
        op,
        sorted(values),
        negate,
      ]),
    );
  const fields = {};
  const put = (address, values) =>
    Object.entries(values).forEach(([field, value]) => (fields[`${address} ${field}`] = value));

  for (const flag of flags) {
    const value = (index, owner = flag) => (index === undefined ? 'unset' : owner.variations[index].value);
    const serve = ({ variation, rollout }) =>
      rollout
        ? [
            rollout.bucketBy ?? 'key',
            sorted(
              rollout.variations.filter(({ weight }) => weight).map((each) => [value(each.variation), each.weight]),
            ),
          ]
        : [value(variation)];
    const { name, description = '', temporary, deprecated, clientSideAvailability } = flag;
    put(flag.key, {
      ...{ name, description, temporary, deprecated, clientSideAvailability, tags: sorted(flag.tags) },
      variations: sorted(flag.variations.map((each) => [each.name, each.value])),
      defaults: [value(flag.defaults.onVariation), value(flag.defaults.offVariation)],
    });
    for (const key of ENVIRONMENTS) {
      const {
        on,
        targets,
        contextTargets,
        rules,
        prerequisites,
        fallthrough,
        offVariation,
        trackEvents,
        trackEventsFallthrough,
      } = flag.environments[key];
      put(`${flag.key}/${key}`, {
        ...{
          enabled: on,
          trackEvents,
          trackEventsFallthrough,
          fallthrough: serve(fallthrough),
          offVariation: value(offVariation),
        },
        targets: sorted(
          [...targets, ...contextTargets].flatMap((each) =>
            each.values.map((who) => [each.contextKind, who, value(each.variation)]),
          ),
        ),
        rules: rules.map((rule) => [rule.description || '', clauses(rule), serve(rule), rule.trackEvents]),
        prerequisites: prerequisites.map((each) => [
          each.key,
          value(
            each.variation,
            flags.find((other) => other.key === each.key),
          ),
        ]),
      });
    }
  }
  for (const key of ENVIRONMENTS) {
    for (const segment of segments[key]) {
      const members = (users, others) =>
        sorted([...users, ...others.flatMap(({ contextKind, values }) => values.map((who) => [contextKind, who]))]);
      put(`${segment.key}/${key}`, {
        ...{ name: segment.name, description: segment.description ?? '', tags: sorted(segment.tags) },
        included: members(segment.included, segment.includedContexts),
        excluded: members(segment.excluded, segment.excludedContexts),
        rules: segment.rules.map((rule) => [rule.description || '', clauses(rule), rule.weight]),
      });
    }
  }
  return fields;
}
