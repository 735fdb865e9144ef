// Spells a document with templates, "*" and one-sided rollouts, and spells out one that `pull` has edited. A state
// means the same in either layout, so the oracle needs to know nothing of this.
import { ENVIRONMENTS, FLAGS, RULES, type State } from '../project.ts';

/** Each of these parts says whether a resource's document keeps its values in templates. */
export const LAYOUTS = [...FLAGS.map((key) => `flag/${key}`), 'segment/beta'].map((each) => `${each} templated`);

const FIELDS = ['enabled', 'targets', 'rules', 'included', 'fallthrough'];
/** The environment that "*" stands for. */
const UNNAMED = 'production';

const resourceOf = ({ kind, key }) => `${kind.toLowerCase()}/${key}`;
const overridePart = (document, environment, field) => `${resourceOf(document)}/${environment} overrides:${field}`;
const templateKey = ({ key }, environment) => `${key}-${environment}`;

export const isTemplated = (document, state: State) => Boolean(state[`${resourceOf(document)} templated`]);

/** Both flags share these. */
export const RULE_TEMPLATES = Object.entries(RULES).map(([key, clause]) => ({
  ...{ kind: 'Template', key, parameters: { serve: null } },
  body: { description: key, when: [clause], serve: '${serve}' },
}));

/** The document, followed by a template for each of its environments. An author's edit then changes only a template. */
export function withTemplates(document, state: State) {
  const templates: any[] = [];
  const environments = {};
  for (const environment of ENVIRONMENTS) {
    const { ignore, ...fields } = shortened(document.environments[environment]);
    const overridden = FIELDS.filter((field) => state[overridePart(document, environment, field)]);
    const atUse = Object.fromEntries(overridden.map((field) => [field, fields[field] ?? emptyValue(field)]));
    const hidden = overridden.map((field) => [
      field,
      atUse[field] === undefined ? undefined : decoy(document, field, fields),
    ]);
    const { fallthrough, ...body } = { ...fields, ...Object.fromEntries(hidden) };
    const key = templateKey(document, environment);
    templates.push(
      fallthrough === undefined
        ? { kind: 'Template', key, body }
        : { kind: 'Template', key, parameters: { fallthrough }, body: { ...body, fallthrough: '${fallthrough}' } },
    );
    const { fallthrough: given, ...beside } = atUse;
    if (environment === UNNAMED) environments['*'] = { use: key, ignore };
    if (environment !== UNNAMED || overridden.length > 0)
      environments[environment] = {
        use: key,
        with: given === undefined ? undefined : { fallthrough: given },
        ...beside,
        ignore,
      };
  }
  return [{ ...document, environments }, ...templates];
}

const emptyValue = (field) => (field === 'enabled' || field === 'fallthrough' ? undefined : []);

/** What a template holds beneath an override. It must never be served. */
function decoy({ key }, field, { enabled }) {
  const serve = key === 'limit' ? 'large' : true;
  return {
    enabled: !enabled,
    fallthrough: serve,
    rules: [{ when: [], serve }],
    targets: [{ serve, keys: ['user-0'] }],
    included: [{ keys: ['user-0'] }],
  }[field];
}

function shortened({ rules, fallthrough, ...others }) {
  const oneSided = (serve) => (serve?.rollout ? { rollout: { true: serve.rollout.true } } : serve);
  return {
    ...others,
    rules: rules?.map(({ description, serve }) => ({ use: description, with: { serve: oneSided(serve) } })),
    fallthrough: oneSided(fallthrough),
  } as any;
}

/** An edited document without its templates, and the parts that say which fields it now overrides. */
export function spelledOut(document, templates: any[]): { document: any; overrides: State } {
  const [environments, overrides] = [{}, {}];
  for (const environment of ENVIRONMENTS) {
    const { use, with: given, ...beside } = document.environments[environment] ?? document.environments['*'];
    const { parameters, body } = templates.find(({ key }) => key === use) ?? {};
    const fields = { ...body, ...parameters, ...given, ...beside };
    const rules = fields.rules?.map((rule) => ({ description: rule.use, ...rule.with, ...rule }));
    environments[environment] = { ...fields, rules };
    for (const field of FIELDS)
      overrides[overridePart(document, environment, field)] = field in { ...given, ...beside } || undefined;
  }
  return { document: { ...document, environments }, overrides };
}
