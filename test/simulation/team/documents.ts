// Turns a state into the files that a team would commit, and reads back the files that `pull` has edited.
import { parse, stringify } from 'yaml';
import { ENVIRONMENTS, FLAGS, FOLDER, MEMBERS, parsePart, ROLE, RULES, TAGS, TARGETS, VARIATIONS } from '../project.ts';
import { itemsIn, type Provider, segmentUnit, type State, type Value, variationValue } from '../project.ts';
import { milestonesGone, scheduleOf } from './schedules.ts';
import { isTemplated, RULE_TEMPLATES, spelledOut, withTemplates } from './templates.ts';

/** Holds the text of the file in which a drift pull request lists its edits. */
export const DRIFT_RECORD = 'folder/web record';
export const IGNORABLE = ['enabled', 'fallthrough', 'rules', 'targets'];

const SEGMENT_FILE = `${FOLDER}/segments/beta.yaml`;

const MEMBER_FILE = `${FOLDER}/members/eve.yaml`;

const unlessEmpty = (list) => (list.length > 0 ? list : undefined);
const keysIn = (state, unit, field, items) => unlessEmpty(itemsIn(state, unit, field, items).map(([item]) => item));

/** Texts by path. */
export function filesOf(state: State, provider: Provider): Record<string, string> {
  const config = { version: 1, provider, project: 'demo', environments: ENVIRONMENTS };
  const units = FLAGS.flatMap((key) => ENVIRONMENTS.map((environment) => `flag/${key}/${environment}`));
  const unmanaged = unlessEmpty(units.filter((unit) => state[`${unit} unmanaged`]));
  const files = {
    [`${FOLDER}/flagplan.yaml`]: stringify({ ...config, exclude: ['attic'], unmanaged }),
    'pay/flagplan.yaml': stringify({ ...config, ledger: { name: 'pay' } }),
  };
  const text = (...documents) =>
    documents.map((each) => stringify(each, { aliasDuplicateObjects: false })).join('---\n');
  const add = (path, document) => {
    const [written, ...templates] = isTemplated(document, state) ? withTemplates(document, state) : [document];
    files[path] = text(written);
    if (templates.length === 0) return;
    files[`${FOLDER}/templates/${document.key}.yaml`] = text(...templates);
    files[`${FOLDER}/templates/rules.yaml`] = text(...RULE_TEMPLATES);
  };
  add(SEGMENT_FILE, segmentDocument(state));
  for (const key of FLAGS) {
    const folder = state[`flag/${key} folder`];
    if (folder) add(`${folder}/${key}.yaml`, flagDocument(state, key));
  }
  if (state[ROLE]) files[MEMBER_FILE] = stringify({ kind: 'Member', email: parsePart(ROLE).key, role: state[ROLE] });
  if (state[DRIFT_RECORD]) files[`${FOLDER}/.flagplan/drift.json`] = String(state[DRIFT_RECORD]);
  return files;
}

function flagDocument(state: State, key: string) {
  const environment = (unit) => ({
    ignore: keysIn(state, unit, 'ignore', IGNORABLE),
    enabled: state[`${unit} enabled`],
    targets: unlessEmpty(
      itemsIn(state, unit, 'target', TARGETS).map(([who, value]) => ({ serve: serveOf(value), keys: [who] })),
    ),
    rules: unlessEmpty(
      itemsIn(state, unit, 'rule', Object.keys(RULES)).map(([description, value]) => ({
        description,
        when: [RULES[description]],
        serve: serveOf(value),
      })),
    ),
    fallthrough: serveOf(state[`${unit} fallthrough`]),
    schedule: scheduleOf(state, unit, serveOf),
  });
  return {
    kind: 'Flag',
    key,
    archived: state[`flag/${key} archived`],
    tags: keysIn(state, `flag/${key}`, 'tag', TAGS),
    variations: key === 'limit' ? VARIATIONS.map((name) => ({ name, value: variationValue(state, name) })) : undefined,
    environments: Object.fromEntries(ENVIRONMENTS.map((each) => [each, environment(`flag/${key}/${each}`)])),
  };
}

function segmentDocument(state: State) {
  const membership = (environment) => {
    const keys = keysIn(state, segmentUnit(environment), 'member', MEMBERS);
    return keys ? { included: [{ keys }] } : {};
  };
  const environments = Object.fromEntries(ENVIRONMENTS.map((each) => [each, membership(each)]));
  return { kind: 'Segment', key: 'beta', environments };
}

function serveOf(value: Value) {
  if (typeof value !== 'number') return value;
  return value % 100 === 0 ? value === 100 : { rollout: { true: value, false: 100 - value } };
}

function valueOf(serve): Value {
  if (typeof serve === 'boolean') return serve ? 100 : 0;
  return serve?.rollout ? (serve.rollout.true ?? 0) : serve;
}

/** The state with one file replaced by an edited text. */
export function withFile(state: State, text: string): State {
  const written = parse(text);
  if (written.kind === 'Member') return { ...state, [ROLE]: written.role };
  const unedited = written.kind === 'Flag' ? flagDocument(state, written.key) : segmentDocument(state);
  const { document, overrides } = isTemplated(written, state)
    ? spelledOut(written, withTemplates(unedited, state).slice(1))
    : { document: written, overrides: {} };
  const next: Record<string, Value> = { ...state, ...overrides };
  const setItems = (unit, field, items, valueFor) =>
    items.forEach((item) => (next[`${unit} ${field}:${item}`] = valueFor(item)));
  if (state['flag/limit values'] && document.variations)
    next['flag/limit values'] = document.variations.map(({ value }) => value).join('/');
  const listing = (lists, who) => lists?.find(({ keys }) => [keys].flat().includes(who));

  for (const environment of ENVIRONMENTS) {
    const { enabled, fallthrough, rules, targets, included, schedule } = {
      ...document,
      ...document.environments[environment],
    };
    if (document.kind === 'Segment') {
      setItems(segmentUnit(environment), 'member', MEMBERS, (who) => listing(included, who) && true);
      continue;
    }
    const unit = `flag/${document.key}/${environment}`;
    next[`flag/${document.key} archived`] = document.archived || undefined;
    const named = (name) => rules?.find(({ description }) => description === name);
    Object.assign(next, { [`${unit} enabled`]: enabled, [`${unit} fallthrough`]: valueOf(fallthrough) });
    Object.assign(next, milestonesGone(state, unit, schedule));
    setItems(unit, 'rule', Object.keys(RULES), (name) => valueOf(named(name)?.serve));
    setItems(unit, 'target', TARGETS, (who) => valueOf(listing(targets, who)?.serve));
    setItems(`flag/${document.key}`, 'tag', TAGS, (tag) => document.tags?.includes(tag) || undefined);
  }
  return next;
}
