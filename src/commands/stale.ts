import { type Address, addressOf, resourceOf, selector } from '../model/address.ts';
import { groupBy, unique } from '../model/json.ts';
import { type Flag, flagKind } from '../kinds/flag/index.ts';
import type { Live } from '../model/resource.ts';
import { type StaleReport, staleFlags } from '../plan/stale.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { checkedEnvironments, connect } from '../engine/connect.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadDocuments, openWorkspace } from '../engine/folder.ts';

export interface StaleOptions extends CommonOptions {
  readonly only?: readonly string[];
  /** Flags younger than this, or edited more recently, are left out. By default 7. */
  readonly days?: number;
}

/** Lists the temporary flags that are ready to go. It looks at every environment, since a removal reaches them all. */
export async function stale(options: StaleOptions = {}): Promise<StaleReport> {
  const workspace = await openWorkspace(options);
  const { config } = workspace;
  const { declared } = await loadDocuments(workspace);
  const provider = await connect(workspace, 'read', Promise.resolve(declared));
  try {
    const environments = (await checkedEnvironments(provider, config)).map(({ key }) => key);
    const [flags, usages] = await Promise.all([
      provider.adapter(flagKind.name).list(environments) as Promise<Live<Flag>[]>,
      Promise.all(environments.map((environment) => provider.usage(environment))),
    ]);
    const files = new Map(declared.map((each) => [addressOf(each), each]));
    const picked = options.only?.length ? selector(options.only) : () => true;
    const found = staleFlags({
      flags,
      usages,
      files,
      fileOnly: workspace.vendor.fileOnly[flagKind.name] ?? [],
      dependants: dependantsOf(flags),
      now: provider.now(),
      days: options.days ?? 7,
    });
    return {
      version: PLAN_VERSION,
      provider: config.provider,
      project: config.project,
      createdAt: provider.now(),
      usageKnown: usages.every((usage) => usage !== undefined),
      flags: found.filter(({ address }) => picked(address)),
    };
  } finally {
    await provider.close();
  }
}

function dependantsOf(flags: readonly Flag[]): Map<Address, Address[]> {
  const links = flags
    .filter(({ fields }) => !fields.archived)
    .flatMap((flag) =>
      (flagKind.references?.(flag) ?? []).map(({ to }) => ({ from: addressOf(flag), to: resourceOf(to) })),
    )
    .filter(({ from, to }) => from !== to);
  return new Map([...groupBy(links, ({ to }) => to)].map(([to, group]) => [to, unique(group.map(({ from }) => from))]));
}
