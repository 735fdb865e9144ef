import { closest } from 'fastest-levenshtein';
import { decide } from '../evaluate/decide.ts';
import { Evaluator, HOLDS } from '../evaluate/evaluator.ts';
import { PatternGuard } from '../evaluate/patterns.ts';
import { closureOf, isSegment, type State } from '../evaluate/state.ts';
import { valueOf } from '../evaluate/variations.ts';
import { nameOf, variationText } from '../evaluate/words.ts';
import { type Address, addressOf, type Identity, parseAddress } from '../model/address.ts';
import { isObject, type JsonObject } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import type { Evaluation, Served } from '../plan/evaluation.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { checkedEnvironments, connect } from '../engine/connect.ts';
import { filesState, liveState } from '../engine/sdk-states.ts';
import type { CommonOptions } from '../engine/options.ts';
import { LiveReader } from '../engine/live-reader.ts';
import { byAddress } from '../engine/folder-at-commit.ts';
import { loadDocuments, openWorkspace, type Workspace } from '../engine/folder.ts';

export interface EvaluateOptions extends CommonOptions {
  /** A flag's key, or `flag/KEY`, `segment/KEY` or `ai-config/KEY`. */
  readonly subject: string;
  readonly environment: string;
  /** As an SDK takes it: `{ kind: 'user', key: 'ana', country: 'SE' }`. */
  readonly context: JsonObject;
  /** Ask the vendor's state instead of the files. */
  readonly live?: boolean;
}

const KINDS = ['flag', 'segment', 'ai-config'];

/** Says what one context is served, and why. */
export async function evaluate(options: EvaluateOptions): Promise<Evaluation> {
  const { environment, context, live } = options;
  if (!isObject(context)) throw new FlagplanError('The context must be an object, such as {"key": "ana"}.');
  const workspace = await openWorkspace(options);
  const { declared } = await loadDocuments(workspace);
  const subject = identityOf(options.subject, declared, workspace);
  const address = addressOf(subject, environment);
  const state = live ? await readLive(workspace, declared, address) : fromFiles(workspace, declared, address);

  const runtime = { sdk: await workspace.vendor.loadSdk(), guard: new PatternGuard(), work: 0 };
  const { status, variations = [], why } = await decide(new Evaluator(runtime, state), address, context);
  if (status === 'refused') throw new FlagplanError(`Nothing is served: ${why.text}.`);
  const resource = state.find(address);
  const served = variations.map((ref): Served => {
    if (ref === undefined || !resource) return {};
    if (isSegment(subject)) return { value: ref === HOLDS };
    return { value: valueOf(resource, ref), label: variationText(resource, ref).text };
  });
  return { version: PLAN_VERSION, address, source: state.source, decided: status === 'decided', served, reason: why };
}

/** A bare key is a flag's, unless only an AI config has it. */
function identityOf(subject: string, declared: readonly Declared[], { vendor }: Workspace): Identity {
  if (!subject.includes('/')) {
    const kinds = declared.filter(({ key }) => key === subject).map(({ kind }) => kind);
    return { kind: !kinds.includes('flag') && kinds.includes('ai-config') ? 'ai-config' : 'flag', key: subject };
  }
  const { kind, key, environment } = parseAddress(subject);
  const kinds = KINDS.filter((each) => vendor.kinds.includes(each));
  if (kinds.includes(kind) && key && environment === undefined) return { kind, key };
  const forms = kinds.map((each) => `${each}/KEY`).join(', ');
  throw new FlagplanError(`"${subject}" cannot be evaluated. Give a flag's key, or one of ${forms}.`);
}

function fromFiles({ config }: Workspace, declared: readonly Declared[], address: Address): State {
  const { environment = '', ...subject } = parseAddress(address);
  if (!config.environments.includes(environment)) {
    throw new FlagplanError(
      `"${environment}" is not a managed environment. Choose from: ${config.environments.join(', ')}.`,
    );
  }
  const keys = declared.filter(({ kind }) => kind === subject.kind).map(({ key }) => key);
  if (keys.includes(subject.key)) return filesState(byAddress(declared), Date.now());
  const guess = keys.length > 0 ? ` The nearest key is "${closest(subject.key, keys)}".` : '';
  throw new FlagplanError(`No file declares ${nameOf(subject).text}.${guess} Add --live to ask the vendor.`);
}

async function readLive(workspace: Workspace, declared: readonly Declared[], address: Address): Promise<State> {
  const { config, vendor } = workspace;
  const { environment = '', ...subject } = parseAddress(address);
  const provider = await connect(workspace, 'read', Promise.resolve(declared));
  try {
    const keys = (await checkedEnvironments(provider, config)).map(({ key }) => key);
    if (!keys.includes(environment)) {
      throw new FlagplanError(
        `Project "${config.project}" has no environment "${environment}". It has: ${keys.join(', ')}.`,
      );
    }
    const reader = new LiveReader(provider, [environment]);
    const state = liveState(reader, provider.now());
    while (await reader.read(closureOf([address], state)));
    if (state.find(address)) return state;
    throw new FlagplanError(`${vendor.title} has no ${nameOf(subject).text} in ${environment}.`);
  } finally {
    await provider.close();
  }
}
