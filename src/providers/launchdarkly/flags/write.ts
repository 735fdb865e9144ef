import { own, unique } from '../../../model/json.ts';
import type { Flag, FlagEnvironment } from '../../../kinds/flag/index.ts';
import type { Recorded } from '../../../model/record.ts';
import { say } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import { shown } from '../../preview.ts';
import { followUp, type Preview, type Purpose, type WriteContext, type Written } from '../../provider.ts';
import { unitOf } from '../approvals/gate.ts';
import { deliver, type Delivery, previewDelivery } from '../delivery.ts';
import { hasExpiry } from '../expiries.ts';
import { type Patch, requestOf } from '../patch.ts';
import type { Session } from '../session.ts';
import { listedTargets } from '../targeting/decode.ts';
import type { Placed } from '../targeting/individuals.ts';
import type { Variations } from '../targeting/variations.ts';
import type { Catalogue } from './catalogue.ts';
import { clashOf } from './clashes.ts';
import { afterCreation, creationRequest, newFlag } from './create.ts';
import { decodeFlag, type LiveFlag } from './decode.ts';
import { changedPrerequisites, environmentPatches } from './environment.ts';
import { gateOfSettings } from './gate.ts';
import { afterValueEdits } from './predict.ts';
import type { FlagReader } from './read.ts';
import { type FlagEdit, refusalOf } from './refusals.ts';
import { settingsPatches } from './settings.ts';
import { flagExpiries, flagPath, isMigration, variationsOf, type WireFlag } from './wire.ts';

export class FlagWriter {
  readonly #session: Session;
  readonly #catalogue: Catalogue;
  readonly #reader: FlagReader;

  constructor(session: Session, catalogue: Catalogue, reader: FlagReader) {
    this.#session = session;
    this.#catalogue = catalogue;
    this.#reader = reader;
  }

  async preview(edit: FlagEdit): Promise<Preview> {
    const refusal = await refusalOf(this.#session, this.#catalogue, edit, 'preview');
    if (refusal) return { requests: [], refusal };
    const { target } = edit;
    if (edit.action === 'create') {
      const creation = await creationRequest(this.#session, target, await this.#maintainerId(edit, 'preview'));
      // Unless told otherwise, LaunchDarkly makes the token's member the maintainer.
      const created = { ...newFlag(target), _maintainer: { email: 'the member whose token it is' } };
      return {
        requests: [creation, ...this.#finishing(created, target, 'preview').map((patch) => requestOf(patch))].map(
          shown,
        ),
      };
    }
    const { environment } = unitOf(edit);
    const environments = environment === undefined ? [] : [environment];
    const live = edit.live ?? decodeFlag(newFlag(target, environments), environments, this.#catalogue);
    const predicted = { ...edit, live: afterValueEdits(live) };
    const delivery = await this.#deliveryOf(predicted, predicted.live, 'preview', 0);
    const preview = await previewDelivery(this.#session, predicted, delivery);
    // A turn-off is forced through, and a request changes nothing yet.
    const isDirect = edit.live && edit.phase !== 'turn-off' && !preview.approval && !preview.refusal;
    const clash = isDirect ? await clashOf(this.#session, predicted, predicted.live, delivery.patches) : undefined;
    if (clash) return { requests: [], refusal: clash };
    // A flag's patch has instructions to send instead only where it restores buckets.
    if (!preview.approval || !delivery.patches.some((patch) => 'because' in patch && patch.instead)) return preview;
    const message = say`A rollout that comes back will reach other users than before: it had a seed or an order of its own, which an approval request cannot hold.`;
    return { ...preview, notes: [...(preview.notes ?? []), { address: edit.address, level: 'warning', message }] };
  }

  async write(edit: FlagEdit, context: WriteContext): Promise<Written<Flag, WireFlag>> {
    const since = this.#catalogue.tick();
    const refusal = await refusalOf(this.#session, this.#catalogue, edit, 'write');
    if (refusal) throw new Refusal(refusal);
    const { live, target } = edit;
    if (!live) return { status: 'applied', live: await this.#readBack(await this.#create(edit, context), edit, since) };

    const delivery = await this.#deliveryOf(edit, live, 'write', since);
    const sent = await deliver<WireFlag>(this.#session, edit, delivery, context, async () => {
      const flag = await this.#catalogue.fetch(target.key);
      const wire = own(flag?.environments, unitOf(edit).environment ?? '') ?? {};
      return placed({ targets: listedTargets(wire, variationsOf(flag)) }, variationsOf(flag));
    });
    if (sent.status !== 'applied') return sent;
    const reply = delivery.patches.length === 0 ? live.native : sent.reply;
    const written = await this.#readBack(reply, edit, since);
    return {
      status: 'applied',
      live: written && sent.reply ? await this.#withDescriptions(edit, written, context, since) : written,
      detail: sent.detail,
    };
  }

  /** `addRule` is not documented to take a description. If nothing else is missing after a write, they are sent again. */
  async #withDescriptions(
    edit: FlagEdit,
    written: LiveFlag,
    context: WriteContext,
    since: number,
  ): Promise<LiveFlag | undefined> {
    if (!edit.changes.some(({ field }) => field === 'rules')) return written;
    const [patch, ...others] = (await this.#deliveryOf(edit, written, 'write', since)).patches;
    const left = patch && 'instructions' in patch && others.length === 0 ? patch.instructions : [];
    if (!patch || left.length === 0 || left.some(({ kind }) => kind !== 'updateRuleDescription')) return written;
    return this.#readBack(await this.#session.patch<WireFlag>(patch, followUp(context)), edit, since);
  }

  async #create(edit: FlagEdit, context: WriteContext): Promise<WireFlag> {
    const request = await creationRequest(this.#session, edit.target, await this.#maintainerId(edit, 'write'));
    let flag = await this.#session.http.write<WireFlag>(request, context);
    for (const patch of this.#finishing(flag, edit.target, 'write'))
      flag = await this.#session.patch(patch, followUp(context));
    return flag;
  }

  #finishing(created: WireFlag, { key, fields }: Flag, purpose: Purpose): Patch[] {
    const live = decodeFlag(created, [], this.#catalogue).fields;
    const change = {
      live,
      target: afterCreation(live, fields),
      changes: [],
      variations: variationsOf(created, purpose),
    };
    return settingsPatches(flagPath(this.#session.project, key), change);
  }

  /** What an update sends. Flags that new prerequisites name are read first, unless they were seen after `since`. */
  async #deliveryOf(edit: FlagEdit, flag: LiveFlag, purpose: Purpose, since: number): Promise<Delivery> {
    const { project } = this.#session;
    const { key, environment } = unitOf(edit);
    const path = flagPath(project, key);
    const variations = variationsOf(flag.native, purpose);
    if (environment === undefined) {
      const sides = { live: flag.fields, target: edit.target.fields, changes: edit.changes };
      const maintainerId = await this.#maintainerId(edit, purpose);
      const gate = await gateOfSettings(this.#session, this.#catalogue, edit, flag);
      return { patches: settingsPatches(path, { ...sides, variations, maintainerId }), gate };
    }

    const [wire, live] = [own(flag.native.environments, environment), own(flag.environments, environment)];
    if (!wire || !live) throw new Error(`${edit.address} was not read before it was written.`);
    const target = own(edit.target.environments, environment) ?? live;
    await this.#catalogue.load(
      changedPrerequisites(live, target).map((each) => each.flag),
      since,
    );
    const variationsOfFlag = (other: string): Variations => variationsOf(this.#catalogue.known(other), purpose);
    const rolloutsOnly = isMigration(flag.native);
    const record = await this.#session.recordOf<Recorded>(flag);
    const patches = environmentPatches(path, {
      pastBuckets: record?.buckets?.filter((each) => each.environment === environment),
      environment,
      wire,
      live,
      target,
      variations,
      rolloutsOnly,
      variationsOfFlag,
    });
    if (!target.targets || !(hasExpiry(live.targets) || hasExpiry(target.targets))) return { patches };
    const route = flagExpiries(project, key, environment);
    return { patches, expiries: { ...route, live: placed(live, variations), target: placed(target, variations) } };
  }

  async #maintainerId({ target, changes }: FlagEdit, purpose: Purpose): Promise<string | undefined> {
    const { maintainer } = target.fields;
    if (!maintainer || 'team' in maintainer || !changes.some(({ field }) => field === 'maintainer')) return undefined;
    return (await this.#session.memberId(maintainer.member, purpose)) ?? `<id of member ${maintainer.member}>`;
  }

  /** Decodes the reply to a write. A migration flag is read again, since only a read shows its settings. */
  async #readBack(
    reply: WireFlag | undefined,
    { live, target }: FlagEdit,
    since: number,
  ): Promise<LiveFlag | undefined> {
    const environments = unique(live ? Object.keys(live.environments) : this.#session.connection.environments);
    const whole =
      reply?.variations && !isMigration(reply) && environments.every((each) => own(reply.environments, each));
    if (whole) this.#catalogue.note(reply);
    const flag = whole ? reply : await this.#catalogue.fetch(target.key);
    return (await this.#reader.decode([flag], environments, since, target))[0];
  }
}

function placed({ targets = [] }: FlagEnvironment, variations: Variations): Placed[] {
  return targets.map(({ variation, ...individual }) => ({ ...individual, place: variations.idOf(variation) }));
}
