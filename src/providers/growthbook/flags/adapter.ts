import { parseAddress, resourceOf } from '../../../model/address.ts';
import { mapValues, own, unique, without } from '../../../model/json.ts';
import { type Flag, type FlagEnvironment, impliedVariations } from '../../../kinds/flag/index.ts';
import { refOf } from '../../../kinds/flag/variations.ts';
import { plain, say, type Sentence } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import { Refusal } from '../../errors.ts';
import type { Adapter, Edit, Preview, Purpose, WriteContext, Written } from '../../provider.ts';
import { MOST_SINGLE_READS } from '../api.ts';
import { attributeWarnings, editedAttributeUsers } from '../conditions/registration.ts';
import type { Feature } from '../native.ts';
import { previewOrRefusal, shown } from '../../preview.ts';
import type { Session } from '../session.ts';
import { mayBeRounded } from '../values.ts';
import { blankFeature, compileFlag, withEnvironments } from './compile.ts';
import { FeatureDependants } from './dependants.ts';
import { FeatureLimits, vetSize } from './limits.ts';
import type { Remark } from './other-drafts.ts';
import { type Antecedents, PastFeatures, startsRollout } from './past-rollouts.ts';
import { type LiveFlag, type NativeFlag, readFlag } from './read.ts';
import { creation } from './requests.ts';
import { sideEffects, vetPrerequisites, vetRules } from './vet.ts';
import { type FeatureChange, FeatureWriter } from './writer.ts';

type FlagEdit = Edit<Flag, NativeFlag>;

/** The part of the target that the edit is about, so that the rest is not compiled again. */
function touchedPart({ changes, live }: FlagEdit, target: Flag): Flag {
  const touches = (key: string, ...fields: string[]): boolean =>
    !live || changes.some(({ environment, field }) => environment === key && fields.includes(field));
  const onVariation = target.fields.defaults?.onVariation ?? impliedVariations(target.fields).map(refOf)[0] ?? '';
  const environments = mapValues(target.environments, (desired, key): FlagEnvironment => {
    const { enabled, prerequisites, targets, rules, fallthrough = { variation: onVariation } } = desired;
    return {
      enabled,
      ...(touches(key, 'prerequisites') && { prerequisites: prerequisites ?? [] }),
      ...(touches(key, 'targets', 'rules', 'fallthrough') && { targets, rules, fallthrough }),
    };
  });
  return { ...target, environments };
}

/** In a preview, `live` is as the earlier steps will leave it, and its feature still as it was read. */
function featureOf({ native: { feature }, environments }: LiveFlag, foreseen: readonly string[]): Feature {
  const states = mapValues(withEnvironments(feature, foreseen).environments, (state, key) => ({
    ...state,
    enabled: own(environments, key)?.enabled ?? state.enabled,
  }));
  return { ...feature, environments: states };
}

export class FlagAdapter implements Adapter<Flag, NativeFlag> {
  readonly #session: Session;
  readonly #writer: FeatureWriter;
  readonly #past: PastFeatures;
  readonly #limits: FeatureLimits;
  readonly #dependants: FeatureDependants;

  constructor(session: Session) {
    this.#session = session;
    this.#writer = session.shared(FeatureWriter);
    this.#past = session.shared(PastFeatures);
    this.#limits = new FeatureLimits(session);
    this.#dependants = new FeatureDependants(session);
  }

  async list(environments: readonly string[]): Promise<LiveFlag[]> {
    const [features] = await Promise.all([this.#session.listFeatures(), this.#session.directory()]);
    return this.#read(features, environments);
  }

  async get(keys: readonly string[], environments: readonly string[]): Promise<LiveFlag[]> {
    const { id } = await this.#session.project();
    const wanted = new Set(keys);
    const list = (): Promise<Feature[]> => this.#session.listFeatures();
    const listed = wanted.size > MOST_SINGLE_READS ? await this.#session.urgency.sideRead('features', list) : undefined;
    const features = listed ?? (await Promise.all([...wanted].map((key) => this.#session.readFeature(key))));
    return this.#read(
      features.filter((feature): feature is Feature => feature?.project === id && wanted.has(feature.id)),
      environments,
    );
  }

  preview(edit: FlagEdit): Promise<Preview> {
    return previewOrRefusal(async () => {
      const change = await this.#compile(edit, 'preview');
      await this.#limits.vet(edit.live && change.before, change.after);
      const address = resourceOf(edit.address);
      const { organisation } = await this.#session.directory();
      const doubts = attributeWarnings(editedAttributeUsers(change.before, change.after), organisation).map(
        (message): Note => ({ address, level: 'warning', message }),
      );
      if (!edit.live) {
        await this.#assertKeyIsFree(await this.#session.findFeature(change.after.id));
        const request = creation(change.after);
        vetSize([request]);
        return { requests: [shown(request)], notes: doubts };
      }
      const { requests, approval, remarks } = await this.#writer.preview(change);
      const notes = [
        ...sideEffects(change.before, change.after).map((message): Remark => ({ level: 'info', message })),
        ...(await this.#limits.rampLocks(change.before)).map((message): Remark => ({ level: 'warning', message })),
        ...remarks,
      ].map((remark) => ({ address, ...remark }));
      return { requests: requests.map(shown), approval, notes: [...notes, ...doubts] };
    });
  }

  async write(edit: FlagEdit, context: WriteContext): Promise<Written<Flag, NativeFlag>> {
    const change = await this.#compile(edit, 'write');
    const outcome = edit.live ? await this.#writer.write(change, context) : await this.#create(change.after, context);
    if (outcome.status !== 'applied') return outcome;
    const [live] = await this.#read([outcome.feature], Object.keys(edit.target?.environments ?? {}), edit.target);
    return { status: 'applied', live, detail: outcome.detail };
  }

  async whereabouts(key: string): Promise<Sentence | undefined> {
    const feature = await this.#session.findFeature(key);
    const { id } = await this.#session.project();
    if (!feature || feature.project === id) return undefined;
    return feature.project ? say`moved to ${await this.#projectOf(feature)}` : say`moved out of the project`;
  }

  async #assertKeyIsFree(holder: Feature | undefined): Promise<void> {
    if (!holder) return;
    const what = say`${plain(holder.archived ? 'An archived' : 'A')} feature ${holder.id}`;
    throw new Refusal(
      say`${what} exists outside this project, in ${await this.#projectOf(holder)}, and keys belong to the whole organisation. Move it into this project in GrowthBook, or use another key.`,
    );
  }

  async #projectOf({ project }: Feature): Promise<Sentence> {
    const { names } = await this.#session.project();
    return project ? say`the project ${names.get(project) ?? project}` : plain('no project');
  }

  async #create(feature: Feature, context: WriteContext): ReturnType<FeatureWriter['write']> {
    await this.#assertKeyIsFree(this.#session.seenFeature(feature.id));
    const reply = await this.#session.http.write<{ feature: Feature }>(creation(feature), context);
    return { status: 'applied', feature: this.#session.remember(reply.feature) };
  }

  async #compile(edit: FlagEdit, purpose: Purpose): Promise<FeatureChange> {
    const { live, target, phase, changes } = edit;
    if (!target)
      throw new Refusal(say`flagplan archives ${parseAddress(edit.address).key}, and never deletes a feature.`);
    const [project, directory] = await Promise.all([
      this.#session.project(),
      this.#session.directory(purpose === 'write' && changes.some(({ field }) => field === 'rules') ? 'recent' : 'any'),
    ]);
    const flag = touchedPart(edit, target);
    // A preview also has the environments that an earlier step will create.
    const foreseen = purpose === 'preview' ? without(this.#session.connection.environments, project.environments) : [];
    const before = live
      ? featureOf(live, foreseen)
      : blankFeature(flag, project.id, [...project.environments, ...foreseen]);
    const missing = changes.find(
      ({ environment }) => environment !== undefined && !own(before.environments, environment),
    );
    if (missing?.environment) throw new Refusal(say`The feature has no environment ${missing.environment}.`);
    // A value that comes back, as after a revert, finds the digits of its long integers in the past too.
    const hasLongIntegers = phase !== 'turn-off' && impliedVariations(flag.fields).map(refOf).some(mayBeRounded);
    if (live && phase !== 'turn-off' && (startsRollout(live, flag) || hasLongIntegers)) await this.#past.read(before);
    const after = compileFlag(before, flag, directory, live?.native.antecedents?.());
    vetRules(before, after, directory, purpose);
    for (const key of after.prerequisites ?? []) {
      if (!before.prerequisites?.includes(key) && !this.#session.seenFeature(key)) await this.#lookUp(key, purpose);
    }
    vetPrerequisites(before, after, flag, (key) => this.#session.seenFeature(key));
    if (live && after.archived && !before.archived) await this.#dependants.assertNone(after.id, purpose);
    return {
      before,
      after,
      phase,
      asks: changes.map(({ environment = '', field, item = '', after = null }) => [environment, field, item, after]),
    };
  }

  /** In a preview, a prerequisite may be yet to be created. */
  async #lookUp(key: string, purpose: Purpose): Promise<void> {
    if (purpose === 'preview' || (await this.#session.readFeature(key))) return;
    throw new Refusal(say`There is no feature ${key} to be its prerequisite.`);
  }

  async #read(features: readonly Feature[], environments: readonly string[], written?: Flag): Promise<LiveFlag[]> {
    const [directory, hintsFor] = await Promise.all([this.#session.directory(), this.#session.hints<Flag>('flag')]);
    const keys = unique([...this.#session.connection.environments, ...environments]);
    return features.map((feature) => {
      const antecedents = (): Antecedents => this.#past.antecedentsOf(feature, hintsFor(feature.id));
      return readFlag({ feature, directory, antecedents }, keys, [
        ...(written ? [written] : []),
        ...hintsFor(feature.id),
      ]);
    });
  }
}
