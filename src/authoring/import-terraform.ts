// Imports, from live, what a Terraform state manages. Only what Terraform can then forget gets a document, so that no
// resource ends up with two owners.
import type { FileEdits } from '../files/file-edits.ts';
import { kindNamed } from '../kinds/index.ts';
import {
  type Address,
  addressOf,
  byAddress,
  parseAddress,
  resourceOf,
  selector,
  selectorOrAll,
} from '../model/address.ts';
import { CONFIG_FILE, type Config } from '../model/config.ts';
import { unique } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';
import { fieldsOf, type Live } from '../model/resource.ts';
import { plain, say, type Sentence } from '../model/sentence.ts';
import { counterpartOf, TYPE_PREFIX } from '../terraform/counterparts.ts';
import { decide, type HandOver } from '../terraform/hand-over.ts';
import { type Instance, instancesIn } from '../terraform/state.ts';
import { type Imported, importEdits, type ImportSource } from './import-files.ts';
import { hasTag, importablePart, type ImportFilter } from './import.ts';

export interface TerraformState {
  readonly instances: readonly Instance[];
  /** The kinds that it has in this project or in the account. */
  readonly kinds: readonly string[];
}

export function readTerraformState(state: unknown, { provider, project }: Config): TerraformState {
  if (provider !== 'launchdarkly') {
    throw new FlagplanError(
      `--terraform reads the state of LaunchDarkly's provider, and ${CONFIG_FILE} names ${provider}. Import without it.`,
    );
  }
  const instances = instancesIn(state);
  if (!instances.some(({ type }) => type.startsWith(TYPE_PREFIX))) {
    throw new FlagplanError(
      "The Terraform state has no resource of LaunchDarkly's. Is it from the right folder and workspace?",
    );
  }
  const counterparts = instances.flatMap((instance) => counterpartOf(instance) ?? []);
  const kinds = counterparts
    .filter((counterpart) => (counterpart.project ?? project) === project)
    .flatMap(({ kind, includes = [] }) => [kind, ...includes.map((address) => parseAddress(address).kind)]);
  return { instances, kinds: unique(kinds) };
}

export async function terraformEdits(
  { instances }: TerraformState,
  source: ImportSource,
  filter: ImportFilter,
): Promise<{ edits: FileEdits; result: Imported & { terraform: HandOver } }> {
  const { config } = source.folder;
  const unwritable = new Map<Address, Sentence>();
  const folder = {
    project: config.project,
    addressWithId: (kind: string, id: string): Address | undefined => {
      const found = (source.live as Live[]).find((each) => each.kind === kind && each.id === id);
      return found && addressOf(found);
    },
    obstacle: obstacleFinder(source, filter, unwritable),
  };
  // A resource that no file can hold shows only when its document is made, and may hold others back in turn.
  for (;;) {
    const { units, handOver } = decide(instances, folder);
    const isHandedOver = (unit: Address): boolean => units.has(unit);
    const wanted = source.live.flatMap((each) => importablePart(each, config, isHandedOver, () => false) ?? []);
    const choice = { wanted, archived: true, environments: config.environments, isExtended: isHandedOver };
    const { edits, result } = await importEdits(source, choice);

    const documented = new Set([...result.imported, ...result.extended].map(({ address }) => address));
    const failed = result.skipped.filter(
      ({ address }) => !documented.has(resourceOf(address)) && !unwritable.has(resourceOf(address)),
    );
    if (failed.length === 0) return { edits, result: { ...result, terraform: handOver } };
    for (const { address, reason } of failed) unwritable.set(resourceOf(address), reason);
  }
}

function obstacleFinder(
  { folder: { config }, live, unread }: ImportSource,
  { only, tags = [] }: ImportFilter,
  unwritable: ReadonlyMap<Address, Sentence>,
): (unit: Address) => Sentence | undefined {
  const [resources, isSelected, isUnmanaged] = [byAddress(live), selectorOrAll(only), selector(config.unmanaged)];
  return (unit) => {
    const { kind, environment } = parseAddress(unit);
    const resource = resources.get(resourceOf(unit));
    if (!isSelected(unit) || (resource && tags.length > 0 && !hasTag(resource, tags)))
      return say`--only or --tag leaves it out`;
    if (environment !== undefined && !config.environments.includes(environment)) {
      return say`${plain(CONFIG_FILE)} does not list the environment ${environment}`;
    }
    if (isUnmanaged(unit)) return say`${plain(CONFIG_FILE)} lists it under unmanaged`;
    if (unread.some(({ address }) => address === `${kind}/*`))
      return say`the token or the account's plan cannot read its kind`;
    if (!fieldsOf(resource, environment))
      return say`the vendor has no such ${plain(kindNamed(kind).noun)} for this folder`;
    const fault = unwritable.get(resourceOf(unit));
    return fault && say`it cannot be imported. ${fault}`;
  };
}
