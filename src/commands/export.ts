import { assertListed } from '../authoring/targeting.ts';
import { markedJson } from '../code/marker.ts';
import { checkOutputOptions, deliver, type Output, type OutputOptions } from '../code/output.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { filesState } from '../engine/sdk-states.ts';
import { wholeStateFromVendor } from '../engine/subject.ts';
import { exportState } from '../evaluate/export.ts';
import { isArchived } from '../evaluate/state.ts';
import { allAsOf } from '../kinds/targeting/schedule/fold.ts';
import { addressOf, byAddress } from '../model/address.ts';
import { momentAsked } from '../model/moments.ts';
import type { Resource } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import type { ExportGaps } from '../plan/evaluation.ts';
import { vendorNamed } from '../providers/index.ts';

export interface ExportOptions extends CommonOptions, OutputOptions {
  readonly environment: string;
  /** Export what the vendor serves, with its salts, instead of the files. */
  readonly live?: boolean;
  /** Export what the files will serve at this moment: a date, which means midnight UTC, or a time with its offset. */
  readonly at?: string | Date;
}

export interface Export extends Output, ExportGaps {
  /** How many flags it answers for. */
  readonly flags: number;
  /** What the content holds that should not be shared freely. */
  readonly caution: string;
}

/** Gives the flags of one environment as a file that the vendor's SDK reads with no network. */
export async function exportFlags(options: ExportOptions): Promise<Export> {
  const { environment, live } = options;
  const at = momentAsked(options) ?? Date.now();
  checkOutputOptions(options);
  const folder = await openFolder(options.dir);
  const { config } = folder;
  if (!live) assertListed(environment, config);
  const { declared } = await loadDocuments(folder);
  const state = live
    ? await wholeStateFromVendor(config, declared, environment, options)
    : filesState(allAsOf(byAddress(declared), at), at);
  const served = (resources: Iterable<Resource>, wanted: string): string[] =>
    [...resources].filter((each) => each.kind === wanted && !isArchived(each)).map((each) => addressOf(each));

  const sdk = await (await vendorNamed(config.provider)).loadSdk();
  const { data, flags, ...gaps } = exportState(
    sdk,
    state,
    served(state.live?.values() ?? declared, 'flag'),
    environment,
  );
  const aiConfigs = served(declared, 'ai-config').map((address) => ({ address, reason: say`only flags are exported` }));
  const omitted = [...gaps.omitted, ...aiConfigs];
  const salts = live ? ', and the salts and seeds that decide who is in a rollout' : '';
  const caution = `The export holds no SDK key. It does hold the keys and attribute values that rules and targets name, which may be personal data${salts}.`;
  const $omitted = Object.fromEntries(omitted.map(({ address, reason }) => [address, reason.text]));
  const source = `It has what ${live ? 'the vendor serves' : 'the files say'} in ${environment}.`;
  const content = markedJson('export', { ...(omitted.length > 0 && { $omitted }), ...data }, [source, caution]);
  return { flags, omitted, inexact: gaps.inexact, caution, ...(await deliver(content, 'export', options)) };
}
