import { groupBy, mapValues, own } from '../../../model/json.ts';
import type { Flag } from '../../../kinds/flag/index.ts';
import type { Target } from '../../../kinds/targeting/types.ts';
import { withFields } from '../../../model/resource.ts';
import { inBatches } from '../../lists.ts';
import { api } from '../api.ts';
import { withForeseen } from '../containers.ts';
import { hasExpiry, visibleExpiries, withExpiries } from '../expiries.ts';
import type { Session } from '../session.ts';
import type { Catalogue } from './catalogue.ts';
import { decodeFlag, type LiveFlag, withPlainStages } from './decode.ts';
import { flagExpiries, isInternal, isMigration, variationsOf, type WireFlag } from './wire.ts';

const PAGE_SIZE = 100;
const MOST_ENVIRONMENTS_PER_LIST = 3;
/** The plain list lacks archived flags, and may lack deprecated ones. */
const FILTERS = [undefined, 'state:archived', 'state:deprecated'];

export class FlagReader {
  readonly #session: Session;
  readonly #catalogue: Catalogue;

  constructor(session: Session, catalogue: Catalogue) {
    this.#session = session;
    this.#catalogue = catalogue;
  }

  async list(environments: readonly string[]): Promise<LiveFlag[]> {
    const since = this.#catalogue.tick();
    const existing = await this.#session.existing(environments);
    const parts = groupBy(await this.#listParts(existing), ({ key }) => key);
    const flags = await Promise.all([...parts.values()].map((each) => this.#join(each, existing)));
    return this.decode(flags, environments, since);
  }

  async get(keys: readonly string[], environments: readonly string[]): Promise<LiveFlag[]> {
    const since = this.#catalogue.tick();
    return this.decode(await Promise.all(keys.map((key) => this.#catalogue.fetch(key))), environments, since);
  }

  /** Decodes what was read since a tick of the catalogue. `written` is a hint that comes before the files'. */
  async decode(
    replies: readonly (WireFlag | undefined)[],
    environments: readonly string[],
    since: number,
    written?: Flag,
  ): Promise<LiveFlag[]> {
    const flags = replies.filter((flag) => flag !== undefined).filter((flag) => !isInternal(flag));
    if (!this.#session.urgency.isUrgent) await this.#catalogue.loadPrerequisites(flags, environments, since);
    return Promise.all(
      flags.map(async (flag) => this.#inFilesTerms(await this.#decodeForeseeing(flag, environments), written)),
    );
  }

  /** In an environment that does not exist yet, a flag is shown as it will be there: off, and with its defaults. */
  async #decodeForeseeing(flag: WireFlag, keys: readonly string[]): Promise<LiveFlag> {
    const { onVariation = 0, offVariation = flag.variations.length - 1 } = flag.defaults ?? {};
    const blank = { on: false, fallthrough: { variation: onVariation }, offVariation };
    const environments = await withForeseen(this.#session, flag.environments, keys, blank);
    if (environments === flag.environments) return decodeFlag(flag, keys, this.#catalogue);
    const decoded = decodeFlag({ ...flag, environments }, keys, this.#catalogue);
    // No source says whether `defaultTrackEvents` reaches the flags that exist, so a file's value is always written.
    const foreseen = mapValues(decoded.environments, (fields, key) =>
      environments[key] === blank ? { ...fields, trackEvents: undefined } : fields,
    );
    return { ...decoded, environments: foreseen };
  }

  /** Each flag once for every group of environments. */
  async #listParts(environments: readonly string[]): Promise<WireFlag[]> {
    const groups = inBatches(environments, MOST_ENVIRONMENTS_PER_LIST);
    const passes = (groups.length === 0 ? [[]] : groups).flatMap((env) =>
      FILTERS.map((filter) => ({
        query: { summary: 0, env, sort: 'key', expand: 'migrationSettings', filter },
        done: 0,
        total: 0,
      })),
    );
    const sum = (part: 'done' | 'total'): number =>
      Math.ceil(passes.reduce((all, pass) => all + pass[part], 0) / (groups.length || 1));
    const lists = passes.map((pass) =>
      this.#session.list<WireFlag>(api`/flags/${this.#session.project}`, {
        size: PAGE_SIZE,
        query: pass.query,
        keyOf: ({ key }) => key,
        onProgress: (done, total) => {
          Object.assign(pass, { done, total });
          this.#session.connection.onProgress?.({ what: 'flags', done: sum('done'), total: sum('total') });
        },
      }),
    );
    return (await Promise.all(lists)).flat();
  }

  /** A flag that changed between two pages, or slipped out of one, is read again by itself. */
  async #join(parts: readonly [WireFlag, ...WireFlag[]], wanted: readonly string[]): Promise<WireFlag | undefined> {
    const [first] = parts;
    const environments = Object.fromEntries(parts.flatMap((part) => Object.entries(part.environments ?? {})));
    const whole =
      parts.every(({ _version }) => _version === first._version) && wanted.every((each) => own(environments, each));
    if (!whole && !isInternal(first)) return this.#catalogue.fetch(first.key);
    const flag = { ...first, environments };
    this.#catalogue.note(flag);
    return flag;
  }

  async #inFilesTerms(flag: LiveFlag, written: Flag | undefined): Promise<LiveFlag> {
    const hints = [...(written ? [written] : []), ...(await this.#session.hintsOf<Flag>(flag))];
    let result = flag;
    for (const [environment, decoded] of Object.entries(flag.environments)) {
      const declared = hints.flatMap((hint) => own(hint.environments, environment) ?? []);
      let fields = isMigration(flag.native) ? withPlainStages(decoded, declared) : decoded;
      if (fields.targets?.length && declared.some(({ targets }) => hasExpiry(targets))) {
        const expiries = await visibleExpiries(
          this.#session,
          flagExpiries(this.#session.project, flag.key, environment),
        );
        const variations = variationsOf(flag.native, 'preview');
        const placeOf = ({ variation }: Target): string => variations.idOf(variation);
        const recorded = own((await this.#session.recordOf<Flag>(flag))?.environments, environment)?.targets ?? [];
        const known = expiries ?? recorded.map((each) => ({ ...each, place: placeOf(each) }));
        fields = {
          ...fields,
          targets: withExpiries(
            fields.targets,
            placeOf,
            known,
            declared.flatMap(({ targets }) => targets ?? []),
          ),
        };
      }
      if (fields !== decoded) result = withFields(result, environment, fields);
    }
    return result;
  }
}
