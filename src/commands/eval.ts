import { decide } from '../evaluate/decide.ts';
import { Evaluator, HOLDS } from '../evaluate/evaluator.ts';
import { PatternGuard } from '../evaluate/patterns.ts';
import { isSegment } from '../evaluate/state.ts';
import { valueOf } from '../evaluate/variations.ts';
import { variationText } from '../evaluate/words.ts';
import { doubtsAboutContext } from '../kinds/contexts.ts';
import { addressOf } from '../model/address.ts';
import { isObject, type JsonObject } from '../model/json.ts';
import { type Diagnostic, FlagplanError } from '../model/problems.ts';
import type { Evaluation, Served } from '../plan/evaluation.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import type { CommonOptions } from '../engine/options.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import { identityOf, stateFromFiles, stateFromVendor } from '../engine/subject.ts';
import { momentAsked } from '../model/moments.ts';
import { vendorNamed } from '../providers/index.ts';

export interface EvaluateOptions extends CommonOptions {
  /** A flag's key, or `flag/KEY`, `segment/KEY` or `ai-config/KEY`. */
  readonly subject: string;
  readonly environment: string;
  /** As an SDK takes it: `{ kind: 'user', key: 'ana', country: 'SE' }`. */
  readonly context: JsonObject;
  /** Ask the vendor's state instead of the files. */
  readonly live?: boolean;
  /** Ask what the files will serve at this moment: a date, which means midnight UTC, or a time with its offset. */
  readonly at?: string | Date;
}

/** Says what one context is served, and why. */
export async function evaluate(options: EvaluateOptions): Promise<Evaluation> {
  const { environment, context, live } = options;
  if (!isObject(context)) throw new FlagplanError('The context must be an object, such as {"key": "ana"}.');
  const at = momentAsked(options);
  const folder = await openFolder(options.dir);
  const { config } = folder;
  const vendor = await vendorNamed(config.provider);
  const { declared } = await loadDocuments(folder);
  const subject = identityOf(options.subject, declared, vendor);
  const address = addressOf(subject, environment);
  const state = live
    ? await stateFromVendor(config, declared, address, options)
    : stateFromFiles(config, declared, address, at);

  const runtime = { sdk: await vendor.loadSdk(), guard: new PatternGuard(), work: 0 };
  const { status, variations = [], why } = await decide(new Evaluator(runtime, state), address, context);
  if (status === 'refused') throw new FlagplanError(`Nothing is served: ${why.text}.`);
  const resource = state.find(address);
  const served = variations.map((ref): Served => {
    if (ref === undefined || !resource) return {};
    if (isSegment(subject)) return { value: ref === HOLDS };
    return { value: valueOf(resource, ref), label: variationText(resource, ref).text };
  });
  const diagnostics = doubtsAboutContext(context, config.provider).map(({ message, hint }): Diagnostic => ({
    severity: 'warning',
    message,
    hint,
  }));
  const decided = status === 'decided';
  return {
    version: PLAN_VERSION,
    address,
    source: state.source,
    ...(at !== undefined && { at }),
    decided,
    served,
    reason: why,
    ...(diagnostics.length > 0 && { diagnostics }),
  };
}
