// Finds out which of the folder's project and managed environments the vendor lacks. A document can ask for each.
import { environmentKind } from '../kinds/platform/environment.ts';
import { projectKind } from '../kinds/platform/project.ts';
import type { Ledger } from '../ledger/format.ts';
import { type Address, addressOf, type Selector } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { nearest } from '../model/cursor.ts';
import { without } from '../model/json.ts';
import { InvalidFilesError } from '../model/problems.ts';
import { type Environment, isNamedLikeProduction } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import type { AbsentContainer, DesiredState, LiveState } from '../plan/diff/states.ts';
import type { Provider } from '../providers/provider.ts';

const DELETED = say`deleted with everything in it`;

function environmentAddress(key: string): Address {
  return addressOf({ kind: environmentKind.name, key });
}

/** Matches the resources that have a document. Under `since`, a record stands for a file that was not parsed. */
export function declaredIn({ declared, since, covers, isUnmanaged }: DesiredState, { entries }: Ledger): Selector {
  const isUnparsed = (address: Address): boolean => since !== undefined && entries.has(address) && !covers(address);
  return (address) => !isUnmanaged(address) && (declared.has(address) || isUnparsed(address));
}

/** Returns the environments that the project has. It throws if the config names another, and no document declares that. */
export async function checkedEnvironments(
  provider: Provider,
  config: Config,
  isDeclared: Selector,
): Promise<Environment[]> {
  const environments = await provider.environments();
  const keys = environments.map(({ key }) => key);
  const diagnostics = [...config.environments.entries()]
    .filter(([, key]) => !keys.includes(key) && !isDeclared(environmentAddress(key)))
    .map(([index, key]) => ({
      severity: 'error' as const,
      message: `Project "${config.project}" has no environment "${key}".`,
      hint: missingEnvironmentHint(key, keys, config),
      place: config.locate(['environments', index]),
    }));
  if (diagnostics.length > 0) throw new InvalidFilesError(diagnostics);
  return environments;
}

/** An environment that the config lists already cannot be the one that was meant. */
function missingEnvironmentHint(missing: string, keys: readonly string[], { environments }: Config): string {
  const creation = 'To have flagplan create it, declare it with "kind: Environment".';
  if (keys.length === 0) return creation;
  const meant = nearest(missing, without(keys, environments));
  const advice = meant
    ? `Did you mean "${meant}"?`
    : `If it was deleted, take it out of this list and out of the files. ${creation}`;
  return `${advice} The project has: ${keys.join(', ')}.`;
}

/** The project's environments with those that it is yet to get, and the containers that are absent. */
export async function readContainers(
  provider: Provider,
  config: Config,
  desired: DesiredState,
  ledger: Ledger,
): Promise<Pick<LiveState, 'environments' | 'absent'>> {
  const existing = await checkedEnvironments(provider, config, declaredIn(desired, ledger));
  const missing = config.environments.filter((key) => !existing.some((each) => each.key === key));
  const foreseen = missing.map((key) => ({
    key,
    critical: isNamedLikeProduction(key) || desired.declared.get(environmentAddress(key))?.fields.critical === true,
  }));
  const absent: AbsentContainer[] = [
    ...((await provider.hasProject()) ? [] : [{ address: addressOf({ kind: projectKind.name, key: config.project }) }]),
    ...missing.map((environment) => ({ address: environmentAddress(environment), environment })),
  ];
  return { environments: [...existing, ...foreseen], ...(absent.length > 0 && { absent }) };
}

/** Drift tells that a container took its content along, and `pull` keeps its document, which flagplan.yaml needs. */
export function withDeletionsExplained(live: LiveState): LiveState {
  if (!live.absent) return live;
  const explained = live.absent.map(({ address }) => [address, DELETED] as const);
  return { ...live, whereabouts: new Map([...(live.whereabouts ?? []), ...explained]) };
}
