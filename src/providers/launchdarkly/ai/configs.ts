import type { AiConfig, AiConfigFields } from '../../../kinds/ai-config/index.ts';
import { changedParts } from '../../../kinds/ai-config/variation.ts';
import { listed, plain, say, type Sentence } from '../../../model/sentence.ts';
import { hasStatus, Refusal, VendorError } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { partialUpdate } from '../../mapping.ts';
import { shown } from '../../preview.ts';
import { type Adapter, followUp, type Preview, type WriteContext, type Written } from '../../provider.ts';
import { unitOf } from '../approvals/gate.ts';
import { unlessGone } from '../dialect.ts';
import type { Session } from '../session.ts';
import { decodeSettings, type LiveConfig } from './decode.ts';
import { missingMaintainer } from './maintainer.ts';
import { ConfigReader } from './read.ts';
import { keyTakenByFlag, notAJudge, variationMayBeServed } from './refusals.ts';
import { settingsBody } from './settings.ts';
import { type ConfigEdit, previewTargeting, writeTargeting } from './targeting.ts';
import { previewVariation, submitVariation } from './variation-approvals.ts';
import { type VariationEdit, variationEdits } from './variations.ts';
import { configPath, configsPath, type NativeConfig, type WireConfig } from './wire.ts';

const SETTINGS = ['name', 'description', 'tags', 'evaluationMetricKey', 'isInverted'];
/** Enough attempts for their waits to outlast a rate limit's window. */
const MOST_CREATIONS = 7;
/** The waits between this many attempts add up to about 45 seconds. */
const MOST_DELETIONS = 10;

export function configAdapter(session: Session): Adapter<AiConfig, NativeConfig> {
  const reader = session.shared(ConfigReader);
  return {
    list: async (environments) =>
      reader.get(
        (await reader.outlines()).map(({ key }) => key),
        environments,
      ),
    get: (keys, environments) => reader.get(keys, environments),
    preview: (edit) => preview(session, edit),
    write: (edit, context) => write(session, reader, edit, context),
  };
}

async function preview(session: Session, edit: ConfigEdit): Promise<Preview> {
  const { key, environment } = unitOf(edit);
  const { live, target, action } = edit;
  if (environment !== undefined) return previewTargeting(session, edit, environment);
  if (!target) return { requests: [shown(deletion(session, key))] };
  const refusal =
    (action === 'create' ? await keyTakenByFlag(session, key) : variationMayBeServed(edit)) ??
    (await missingMaintainer(session, edit)) ??
    (await notAJudge(session, edit));
  if (refusal) return { requests: [], refusal };

  const settings =
    action === 'create' ? [await creation(session, target)] : await update(session, live?.fields, target);
  const edits = variationEdits(key, live, target.fields.variations);
  const variations = await Promise.all(edits.map((each) => previewVariation(session, edit, each)));
  // A plan gives each variation a step of its own, so at most one of these has an approval.
  const reviewed = variations.find(({ approval, notes }) => approval ?? notes);
  return { ...reviewed, requests: [...settings.map(shown), ...variations.flatMap(({ requests }) => requests)] };
}

async function write(
  session: Session,
  reader: ConfigReader,
  edit: ConfigEdit,
  context: WriteContext,
): Promise<Written<AiConfig, NativeConfig>> {
  const { key, environment } = unitOf(edit);
  const { live, target } = edit;
  const readBack = (): Promise<LiveConfig | undefined> => reader.one(key, Object.keys(live?.environments ?? {}));
  if (environment !== undefined) {
    const sent = await writeTargeting(session, edit, environment, context);
    // The reply's rules need not say what they serve.
    return sent.status === 'applied' ? { status: 'applied', live: await readBack(), detail: sent.detail } : sent;
  }
  if (!target) return remove(session, key, context);
  const refusal = variationMayBeServed(edit);
  if (refusal) throw new Refusal(refusal);

  // Unless told otherwise, a creation makes the token's member the maintainer.
  const settings = live?.fields ?? decodeSettings(await create(session, target, context));
  let next = live ? context : followUp(context);
  for (const request of await update(session, settings, target)) await session.http.write(request, next);
  const edits = variationEdits(key, live, target.fields.variations);
  let detail: Sentence | undefined;
  for (const each of edits) {
    const submitted = await submitVariation(session, reader, edit, each, next);
    if (submitted.status !== 'applied') return submitted;
    detail ??= submitted.detail;
    next = followUp(context);
  }
  const after = await readBack();
  return { status: 'applied', live: after, detail: unshownText(edits, after) ?? detail };
}

async function creation(session: Session, { key, fields }: AiConfig): Promise<Request> {
  // An empty description is refused here, so what is empty is left out.
  const settings = await settingsBody(session, SETTINGS, decodeSettings({ key, name: key }), fields);
  return {
    method: 'POST',
    path: configsPath(session.project),
    body: { key, name: key, mode: fields.mode, ...settings },
  };
}

async function update(session: Session, live: AiConfigFields = {}, { key, fields }: AiConfig): Promise<Request[]> {
  return partialUpdate('PATCH', configPath(session.project, key), await settingsBody(session, SETTINGS, live, fields));
}

function deletion({ project }: Session, key: string): Request {
  return { method: 'DELETE', path: configPath(project, key) };
}

/** LaunchDarkly answers 400 for a taken key, for a spent limit on new flags and for a real fault, so a 400 is retried. */
async function create(session: Session, target: AiConfig, context: WriteContext): Promise<WireConfig> {
  const { http, project } = session;
  const request = await creation(session, target);
  for (let attempt = 1; ; attempt++) {
    try {
      return await http.write<WireConfig>(request, attempt === 1 ? context : followUp(context));
    } catch (error) {
      if (!hasStatus(error, 400) || attempt === MOST_CREATIONS) throw error;
      if (await http.find(configPath(project, target.key))) throw new VendorError(error.message, { failure: 'stale' });
      await http.backOff(attempt);
    }
  }
}

/** LaunchDarkly sometimes fails to delete an AI config for a while, so that failure is retried. */
async function remove(session: Session, key: string, context: WriteContext): Promise<Written<never, never>> {
  for (let attempt = 1; ; attempt++) {
    try {
      await unlessGone(session.http.write(deletion(session, key), attempt === 1 ? context : followUp(context)));
      return { status: 'applied' };
    } catch (error) {
      const isTransient = hasStatus(error, 400) && /could not delete ai config/i.test(error.vendorMessage);
      if (!isTransient || attempt === MOST_DELETIONS) throw error;
      await session.http.backOff(attempt);
    }
  }
}

/** Warns of text that was just written and that LaunchDarkly does not show. Later runs do not repeat the warning. */
function unshownText(edits: readonly VariationEdit[], live: LiveConfig | undefined): Sentence | undefined {
  const unshown = edits.flatMap(({ key, before = { key }, after }) => {
    const wire = live?.native.config.variations?.find((each) => each.key === key);
    return (['description', 'instructions'] as const)
      .filter((part) => after?.[part] && changedParts(before, after).includes(part) && wire?.[part] === undefined)
      .map((part) => say`${plain(part)} of variation ${key}`);
  });
  if (unshown.length === 0) return undefined;
  return say`LaunchDarkly does not show the ${listed(unshown)}. It is taken to be as written, and an edit in the UI will not show as drift.`;
}
