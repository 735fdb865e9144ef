import { searchFolderCode } from '../engine/code.ts';
import { withProvider } from '../engine/connect.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import type { Flag } from '../kinds/flag/index.ts';
import { byAddress, onlyPatterns, parseAddress, selectorOrAll } from '../model/address.ts';
import type { Live } from '../model/resource.ts';
import { type StaleFlag, staleFlags, type StaleReport } from '../plan/stale.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { unlessItFails } from '../providers/errors.ts';
import { vendorNamed } from '../providers/index.ts';

export interface StaleOptions extends CommonOptions {
  readonly only?: readonly string[];
  /** Flags younger than this, or edited more recently, are left out. By default 7. */
  readonly days?: number;
}

/** Lists the temporary flags that are ready to go. It looks at every environment, since a removal reaches them all. */
export async function stale(options: StaleOptions = {}): Promise<StaleReport> {
  const folder = await openFolder(options.dir);
  const { config } = folder;
  const { declared } = await loadDocuments(folder);
  const { fileOnly } = await vendorNamed(config.provider);
  return withProvider(config, options, declared, async (provider, environments) => {
    const keys = environments.map(({ key }) => key);
    const [flags, usages] = await Promise.all([
      provider.adapter('flag').list(keys) as Promise<Live<Flag>[]>,
      Promise.all(keys.map((key) => unlessItFails(provider.usage(key)))),
    ]);
    const [now, days] = [provider.now(), options.days ?? 7];
    const found = staleFlags({ flags, usages, files: byAddress(declared), fileOnly: fileOnly.flag ?? [], now, days });
    const isSelected = selectorOrAll(onlyPatterns(options.only));
    const listed = found.filter(({ address }) => isSelected(address));
    const wanted = listed.map(({ address }) => parseAddress(address).key);
    const code = await searchFolderCode(folder, { keys: wanted, otherKeys: flags.map(({ key }) => key), declared });
    const withPlaces = (flag: StaleFlag): StaleFlag =>
      code ? { ...flag, references: code.references.get(parseAddress(flag.address).key) ?? [] } : flag;
    return {
      version: PLAN_VERSION,
      provider: config.provider,
      project: config.project,
      createdAt: now,
      usageKnown: usages.every((usage) => usage !== undefined),
      flags: listed.map(withPlaces),
      ...(code && { unsearched: code.unsearched }),
    };
  });
}
