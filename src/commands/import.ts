import { assertManaged } from '../authoring/import-environments.ts';
import { type ImportChoice, type Imported, importEdits, type ImportSource } from '../authoring/import-files.ts';
import { readTerraformState, terraformEdits } from '../authoring/import-terraform.ts';
import { type ImportFilter, listForImport, selectForImport } from '../authoring/import.ts';
import { withProvider } from '../engine/connect.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { addressOf, onlyPatterns, resourceOf, selector, selectorOrAll } from '../model/address.ts';
import { FlagplanError } from '../model/problems.ts';
import { vendorNamed } from '../providers/index.ts';
import type { HandOver } from '../terraform/hand-over.ts';

export interface ImportOptions extends CommonOptions, ImportFilter {
  /** Also archived flags. */
  readonly archived?: boolean;
  /** Also adds these environments to the documents that lack them. */
  readonly environments?: readonly string[];
  /** A Terraform state, parsed from its JSON. Only what it manages is imported. */
  readonly terraform?: unknown;
}

/** Writes a file for each live resource that has none. Only `environments` and `terraform` change a file that exists. */
export async function importResources(
  options: ImportOptions = {},
): Promise<Imported & { readonly terraform?: HandOver }> {
  const folder = await openFolder(options.dir);
  const { config } = folder;
  const { environments = [] } = options;
  const filter = { ...options, only: onlyPatterns(options.only) };
  assertManaged(environments, config);
  const state = options.terraform === undefined ? undefined : readTerraformState(options.terraform, config);
  if (state && environments.length > 0) {
    throw new FlagplanError(
      '--terraform takes the environments that the state manages. Add others afterwards, with --env alone.',
    );
  }

  const { declared } = await loadDocuments(folder);
  const vendor = await vendorNamed(config.provider);
  const source = await withProvider(config, options, declared, async (provider) => ({
    ...(await listForImport(provider, vendor, config, filter, state?.kinds)),
    ...{ folder, declared, roundedIn: provider.roundedIn },
  }));
  const { edits, result } = await (state
    ? terraformEdits(state, source, filter)
    : importEdits(source, choiceOf(source, filter)));
  await edits.save();
  return result;
}

function choiceOf({ folder: { config }, live }: ImportSource, filter: ImportOptions): ImportChoice {
  const { only, tags = [], archived, environments = [] } = filter;
  const wanted = selectForImport(live, config, filter);
  const [isSelected, isUnmanaged, addresses] = [
    selectorOrAll(only),
    selector(config.unmanaged),
    new Set(wanted.map((each) => addressOf(each))),
  ];
  return {
    ...{ wanted, archived, environments },
    isExtended: (unit) =>
      isSelected(unit) && !isUnmanaged(unit) && (tags.length === 0 || addresses.has(resourceOf(unit))),
  };
}
