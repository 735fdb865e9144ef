// Builds the planner's input from documents as a file would have them. No git, no vendor and no clock.
import { stringify } from 'yaml';
import { parseConfig, readDocuments } from '../../src/files/index.ts';
import { kindNamed } from '../../src/kinds/index.ts';
import { byAddress, parseAddress, selector, selectorOrAll } from '../../src/model/address.ts';
import { mapValues } from '../../src/model/json.ts';
import { bare } from '../../src/model/resource.ts';
import { checkPlan } from '../../src/plan/checks/index.ts';
import { diff } from '../../src/plan/diff/index.ts';
import { ownedPart } from '../../src/plan/diff/sides.ts';
import { digestsOf } from '../../src/plan/laws/drift-is-a-record.ts';
import { scopeOf } from '../../src/plan/scope.ts';

export const NOW = Date.UTC(2027, 0, 15);
export const HOUR_MS = 3_600_000;

const ENVIRONMENTS = [
  { key: 'staging', critical: false },
  { key: 'production', critical: true },
];
const KINDS = ['flag', 'segment', 'member', 'team', 'role'];

const asYaml = (documents) =>
  Buffer.from(documents.map((each) => stringify(each, { aliasDuplicateObjects: false })).join('---\n'));

export function configOf(settings = {}) {
  const environments = ENVIRONMENTS.map(({ key }) => key);
  return parseConfig(asYaml([{ version: 1, provider: 'launchdarkly', project: 'demo', environments, ...settings }]));
}

async function declare(documents) {
  const tree = { read: async () => asYaml(documents) };
  const { declared, diagnostics } = await readDocuments(tree, ['all.yaml'], configOf(), NOW);
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join('\n'));
  return declared;
}

/** A vendor holds every field, also those that a document leaves out. */
function asLive(declared) {
  const isFlag = declared.kind === 'flag';
  const [fields, targeting] = isFlag
    ? [
        { tags: [], description: '', variations: [{ value: true }, { value: false }] },
        { enabled: false, fallthrough: { variation: 'true' }, offVariation: 'false' },
      ]
    : [{}, {}];
  return {
    ...bare(declared),
    fields: { ...fields, ...declared.fields },
    environments: mapValues(declared.environments, (own: any) => ({ ...targeting, ...own })),
    revision: {},
    environmentRevisions: mapValues(declared.environments, () => ({ version: '2' })),
    native: undefined,
  };
}

/**
 * The history of each resource, from commits that are oldest first. A commit is `{ to }`, the documents after it, and
 * may have `at` (by default an hour ago), `isRevert`, `unmanaged`, `branch` (its pull request's own commits), and
 * `records` (the documents as a drift pull request left them, before any person edited its branch).
 */
async function historyOf(start, commits, addresses) {
  const documentIn = async (documents, address) => byAddress(await declare([documents].flat())).get(address);
  const editsOf = async (address, from, list, prefix) => {
    const edits = [];
    for (const [
      index,
      { to, at = NOW - HOUR_MS, isRevert = false, unmanaged = [], branch = [], records },
    ] of list.entries()) {
      const previous = list[index - 1]?.to ?? from;
      const [before, after] = [await documentIn(previous, address), await documentIn(to, address)];
      const kind = kindNamed(parseAddress(address).kind);
      edits.push({
        ...{ commit: `${prefix}${index}`, at, before, after, isRevert, recordedFields: new Set() },
        isUnmanaged: selector(unmanaged),
        branch: await editsOf(address, previous, branch, `${prefix}${index}.`),
        driftRecord: records && new Set(digestsOf(kind, before, await documentIn(records, address))),
      });
    }
    return edits.filter(({ before, after }) => before ?? after);
  };
  const histories = addresses.map(async (address) => [address, { edits: await editsOf(address, start, commits, 'c') }]);
  return new Map(await Promise.all(histories));
}

/**
 * `base`, `desired` and `live` are documents or lists of them. By default, live is what the base says. `commits` lead
 * from the files as they were at the last apply (`applied`, by default the base) to `desired`. `record` adds to each
 * record of the ledger, and `history` to each resource's history.
 */
export async function inputOf({
  base = [],
  applied = base,
  commits,
  record = {},
  history = {},
  desired = commits?.at(-1)?.to ?? [],
  live = base,
  unmanaged = [],
  capabilities = {},
  ...scope
}: any) {
  const [records, declared, resources] = await Promise.all([base, desired, live].map((each) => declare([each].flat())));
  const histories = commits && (await historyOf(applied, commits, [...byAddress([...records, ...declared]).keys()]));
  return {
    history: histories && new Map([...histories].map(([address, each]) => [address, { ...each, ...history }])),
    desired: {
      ...{ declared: byAddress(declared), tests: [], diagnostics: [], paths: ['all.yaml'], digest: '' },
      covers: selectorOrAll(scope.only),
      isUnmanaged: selector(unmanaged),
    },
    base: {
      records: byAddress(records.map((each) => ({ ...ownedPart(each), ...record }))),
      uncertainWrites: new Map(),
      disputes: new Map(),
    },
    live: { resources: byAddress(resources.map(asLive)), wasRead: () => true, environments: ENVIRONMENTS },
    scope: scopeOf(scope),
    capabilities: { kinds: KINDS, fileOnly: {}, writesWholeResources: false, ...capabilities },
    now: NOW,
  };
}

export async function changeSetOf(states) {
  return diff(await inputOf(states));
}

export async function planOf({ evidence = {}, allow = [], config = {}, ...states }: any) {
  const none = {
    ...{
      liveEdits: new Map(),
      conflictingEdits: new Map(),
      lastRequests: new Map(),
      lastEdits: new Map(),
      previews: new Map(),
    },
    ...{ withdrawals: [], impact: [], objections: [], notes: [], ledgerStatus: 'present' },
  };
  return checkPlan(await changeSetOf(states), { ...none, ...evidence }, configOf(config), allow);
}

/** Each difference as "verdict: unit field item". */
export function verdicts({ resources }) {
  return resources.flatMap(({ differences }) =>
    differences.map(
      ({ verdict, environment, field, item }) => `${verdict}: ${[environment, field, item].filter(Boolean).join(' ')}`,
    ),
  );
}
