// Finds the resource that `eval` is asked about, and the state to evaluate or to export.
import { closest } from 'fastest-levenshtein';
import { closureOf, type State } from '../evaluate/state.ts';
import { nameOf } from '../evaluate/words.ts';
import { allAsOf } from '../kinds/targeting/schedule/fold.ts';
import { type Address, addressOf, byAddress, type Identity, parseAddress } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import type { Config } from '../model/config.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import { vendorNamed } from '../providers/index.ts';
import { withProvider } from './connect.ts';
import { LISTED_KINDS, LiveReader } from './live-reader.ts';
import type { CommonOptions } from './options.ts';
import { filesState, liveState } from './sdk-states.ts';

const EVALUATED_KINDS = ['flag', 'segment', 'ai-config'];

/** A bare key is a flag's, unless only an AI config has it. */
export function identityOf(subject: string, declared: readonly Declared[], vendor: Capabilities): Identity {
  if (!subject.includes('/')) {
    const kinds = declared.filter(({ key }) => key === subject).map(({ kind }) => kind);
    return { kind: !kinds.includes('flag') && kinds.includes('ai-config') ? 'ai-config' : 'flag', key: subject };
  }
  const { kind, key, environment } = parseAddress(subject);
  const kinds = EVALUATED_KINDS.filter((each) => vendor.kinds.includes(each));
  if (kinds.includes(kind) && key && environment === undefined) return { kind, key };
  const forms = kinds.map((each) => `${each}/KEY`).join(', ');
  throw new FlagplanError(`"${subject}" cannot be evaluated. Give a flag's key, or one of ${forms}.`);
}

export function stateFromFiles(
  config: Config,
  declared: readonly Declared[],
  address: Address,
  at = Date.now(),
): State {
  const { environment = '', ...subject } = parseAddress(address);
  if (!config.environments.includes(environment)) {
    throw new FlagplanError(
      `"${environment}" is not a managed environment. Choose from: ${config.environments.join(', ')}.`,
    );
  }
  const keys = declared.filter(({ kind }) => kind === subject.kind).map(({ key }) => key);
  if (keys.includes(subject.key)) return filesState(allAsOf(byAddress(declared), at), at);
  const guess = keys.length > 0 ? ` The nearest key is "${closest(subject.key, keys)}".` : '';
  throw new FlagplanError(`No file declares ${nameOf(subject).text}.${guess} Add --live to ask the vendor.`);
}

/** Reads the subject from the vendor, with everything that it depends on. */
export function stateFromVendor(
  config: Config,
  declared: readonly Declared[],
  address: Address,
  options: CommonOptions,
): Promise<State> {
  const { environment = '', ...subject } = parseAddress(address);
  return readingFromVendor(config, declared, environment, options, async (reader, state) => {
    while (await reader.read(closureOf([address], state)));
    if (state.find(address)) return;
    const { title } = await vendorNamed(config.provider);
    throw new FlagplanError(`${title} has no ${nameOf(subject).text} in ${environment}.`);
  });
}

/** Reads all flags and segments of one environment. */
export function wholeStateFromVendor(
  config: Config,
  declared: readonly Declared[],
  environment: string,
  options: CommonOptions,
): Promise<State> {
  return readingFromVendor(config, declared, environment, options, async (reader, state) => {
    await Promise.all(LISTED_KINDS.map((kind) => reader.list(kind)));
    const listed = [...reader.live.values()].map((resource) => addressOf(resource, environment));
    // Paging can skip an item, which would then seem not to exist.
    await reader.confirmAbsences(closureOf(listed, state));
  });
}

/** Returns the state of what `read` reads. */
function readingFromVendor(
  config: Config,
  declared: readonly Declared[],
  environment: string,
  options: CommonOptions,
  read: (reader: LiveReader, state: State) => Promise<void>,
): Promise<State> {
  return withProvider(config, options, declared, async (provider, environments) => {
    const keys = environments.map(({ key }) => key);
    if (!keys.includes(environment)) {
      // A managed environment that is missing has a document, or the connection would have failed.
      const advice = config.environments.includes(environment)
        ? 'Apply its document first.'
        : `It has: ${keys.join(', ') || 'none'}.`;
      throw new FlagplanError(`Project "${config.project}" has no environment "${environment}". ${advice}`);
    }
    const reader = new LiveReader(provider, [environment]);
    const state = liveState(reader, provider.now());
    await read(reader, state);
    return state;
  });
}
