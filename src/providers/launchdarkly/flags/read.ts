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
import { decodeByIndex, type LiveFlag, withPlainStages, withPrerequisitesNamed } from './decode.ts';
import { type FlagPart, joinDecoded, joinReplies, partsOf } from './parts.ts';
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
    const parts = groupBy(await this.#listParts(existing), ({ wide }) => wide.key);
    const flags = await Promise.all([...parts.values()].map((each) => this.#join(each, existing, environments)));
    return this.#complete(
      flags.filter((flag) => flag !== undefined),
      since,
    );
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
    return this.#complete(
      await Promise.all(flags.map((flag) => this.#decodeForeseeing(flag, environments))),
      since,
      written,
    );
  }

  /** Adds what takes other reads: the variations of prerequisites, and expiries. */
  async #complete(flags: readonly LiveFlag[], since: number, written?: Flag): Promise<LiveFlag[]> {
    if (!this.#session.urgency.isUrgent) await this.#catalogue.loadPrerequisites(flags, since);
    const named = flags.map((flag) => withPrerequisitesNamed(flag, this.#catalogue));
    const complete: Promise<LiveFlag>[] = [];
    for (const flag of named) {
      const hints = [...(written ? [written] : []), ...(await this.#session.hintsOf<Flag>(flag))];
      const isPlain = !isMigration(flag.native) && !hints.some(hasAnExpiry);
      complete.push(isPlain ? Promise.resolve(flag) : this.#inFilesTerms(flag, hints));
    }
    return Promise.all(complete);
  }

  /** In an environment that does not exist yet, a flag is shown as it will be there: off, and with its defaults. */
  async #decodeForeseeing(flag: WireFlag, keys: readonly string[]): Promise<LiveFlag> {
    const { onVariation = 0, offVariation = flag.variations.length - 1 } = flag.defaults ?? {};
    const blank = { on: false, fallthrough: { variation: onVariation }, offVariation };
    const environments = await withForeseen(this.#session, flag.environments, keys, blank);
    if (environments === flag.environments) return decodeByIndex(flag, keys);
    const decoded = decodeByIndex({ ...flag, environments }, keys);
    // No source says whether `defaultTrackEvents` reaches the flags that exist, so a file's value is always written.
    const foreseen = mapValues(decoded.environments, (fields, key) =>
      environments[key] === blank ? { ...fields, trackEvents: undefined } : fields,
    );
    return { ...decoded, environments: foreseen };
  }

  /** Each flag once for every group of environments. */
  async #listParts(environments: readonly string[]): Promise<FlagPart[]> {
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
      this.#session.list<FlagPart, WireFlag>(api`/flags/${this.#session.project}`, {
        size: PAGE_SIZE,
        query: pass.query,
        convert: (page) => partsOf(page, environments),
        keyOf: ({ wide }) => wide.key,
        onProgress: (done, total) => {
          Object.assign(pass, { done, total });
          this.#session.connection.onProgress?.({ what: 'flags', done: sum('done'), total: sum('total') });
        },
      }),
    );
    return (await Promise.all(lists)).flat();
  }

  /** A flag that changed between two pages, or slipped out of one, is read again by itself. */
  async #join(
    parts: readonly [FlagPart, ...FlagPart[]],
    existing: readonly string[],
    wanted: readonly string[],
  ): Promise<LiveFlag | undefined> {
    const native = joinReplies(parts);
    const joined = joinDecoded(parts, existing, native);
    const isWhole = joined !== undefined || isInternal(native);
    if (isWhole) this.#catalogue.note(native);
    if (joined && existing.length === wanted.length) return joined;
    const flag = isWhole ? native : await this.#catalogue.fetch(native.key);
    return flag && !isInternal(flag) ? this.#decodeForeseeing(flag, wanted) : undefined;
  }

  async #inFilesTerms(flag: LiveFlag, hints: readonly Flag[]): Promise<LiveFlag> {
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

function hasAnExpiry({ environments }: Flag): boolean {
  return Object.values(environments).some(({ targets }) => hasExpiry(targets));
}
