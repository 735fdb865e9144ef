// Reads of a variation lag behind writes. Targeting names the version that SDKs are sent, and a write's reply names
// the one that it made, so a read that shows less is known to be stale and is repeated.
import { equal, mapValues, own } from '../../../model/json.ts';
import type { AiConfig } from '../../../kinds/ai-config/index.ts';
import type { Targeting } from '../../../kinds/targeting/types.ts';
import { VendorError } from '../../errors.ts';
import { itemsOf, unexpectedReply } from '../api.ts';
import { withForeseen } from '../containers.ts';
import { ifPermitted } from '../dialect.ts';
import { flagPath, type WireFlag } from '../flags/wire.ts';
import type { Session } from '../session.ts';
import { idOf, type WireRule } from '../targeting/wire.ts';
import { decodeConfig, type LiveConfig } from './decode.ts';
import {
  type AgentText,
  configPath,
  configsPath,
  type NativeConfig,
  NEW_TARGETING,
  type ServedValue,
  servedKeys,
  servedValues,
  targetingPath,
  variationPath,
  type WireAiTargeting,
  type WireConfig,
  type WireAiVariation,
} from './wire.ts';

/** The waits between this many reads add up to about 25 seconds. */
const MOST_READS = 8;

/** What this connection has written to one variation. */
interface OwnWrite {
  /** Absent once it is deleted. */
  readonly reply?: WireAiVariation;
  readonly sent: AgentText;
}

export class ConfigReader {
  readonly #session: Session;
  /** By config, and then by variation. */
  readonly #ownWrites = new Map<string, Map<string, OwnWrite>>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** The list as it comes: it has no targeting, and its variations may be stale. */
  outlines(): Promise<WireConfig[]> {
    const listing = { size: 100, keyOf: ({ key }: WireConfig) => key };
    return this.#session.list(configsPath(this.#session.project), listing);
  }

  async get(keys: readonly string[], environments: readonly string[]): Promise<LiveConfig[]> {
    let done = 0;
    const configs = await Promise.all(
      keys.map(async (key) => {
        const config = await this.one(key, environments);
        if (keys.length > 1)
          this.#session.connection.onProgress?.({ what: 'AI configs', done: ++done, total: keys.length });
        return config ?? [];
      }),
    );
    return configs.flat();
  }

  async one(key: string, environments: readonly string[]): Promise<LiveConfig | undefined> {
    for (let attempt = 1; ; attempt++) {
      const native = await this.#read(key);
      if (native !== 'stale') return native && this.#decode(native, environments);
      if (attempt === MOST_READS) {
        const message = `LaunchDarkly does not show the latest variations of the AI config "${key}" yet. Try again in a minute.`;
        throw new VendorError(message);
      }
      await this.#session.http.backOff(attempt);
    }
  }

  /** Records a write to a variation, so that older reads are known to be stale. No reply means a deletion. */
  wrote(config: string, key: string, reply?: WireAiVariation, { description, instructions }: AgentText = {}): void {
    const writes = this.#ownWrites.get(config) ?? new Map<string, OwnWrite>();
    const earlier = writes.get(key)?.sent;
    const sent = {
      description: description ?? earlier?.description,
      instructions: instructions ?? earlier?.instructions,
    };
    this.#ownWrites.set(config, writes.set(key, { reply, sent }));
  }

  async #read(key: string): Promise<NativeConfig | 'stale' | undefined> {
    const { http, project } = this.#session;
    const [config, targeting] = await Promise.all([
      http.find<WireConfig | null>(configPath(project, key)),
      http.find<WireAiTargeting | null>(targetingPath(project, key)),
    ]);
    if (config === undefined) return undefined;
    if (targeting === undefined) return 'stale';
    if (config?.key !== key || !Array.isArray(targeting?.variations)) throw unexpectedReply(configPath(project, key));

    const [variations, flag] = await Promise.all([
      this.#latestVariations(config, targeting),
      this.#backingFlag(key, targeting),
    ]);
    if (!variations || (flag && !equal(servedKeys(flag), servedKeys(targeting)))) return 'stale';
    return { config: { ...config, variations }, targeting: withRulesOf(flag, targeting), flag };
  }

  /** The latest version of each variation. Undefined while reads still show an older version of any. */
  async #latestVariations(config: WireConfig, targeting: WireAiTargeting): Promise<WireAiVariation[] | undefined> {
    const writes = this.#ownWrites.get(config.key) ?? new Map<string, OwnWrite>();
    const shown = new Map(config.variations?.map((each) => [each.key, each]));
    const served = new Map(
      servedValues(targeting).flatMap((value) =>
        value._ldMeta?.variationKey ? [[value._ldMeta.variationKey, value]] : [],
      ),
    );
    const keys = [...new Set([...served.keys(), ...shown.keys(), ...writes.keys()])].filter(
      (key) => !writes.has(key) || writes.get(key)?.reply,
    );
    const variations = await Promise.all(
      keys.map(async (key) => {
        const { reply, sent } = writes.get(key) ?? {};
        const least = Math.max(served.get(key)?._ldMeta?.version ?? 0, reply?.version ?? 0);
        const isCurrent = (each: WireAiVariation | undefined): boolean => each !== undefined && each.version >= least;
        // Only a read can tell whether later reads will show a description.
        const known = [shown.get(key), sent?.description ? undefined : reply].find(isCurrent);
        const latest = known ?? (await this.#versionsOf(config.key, key)).find(isCurrent);
        return latest && withServedText(latest, served.get(key));
      }),
    );
    return variations.every((each) => each !== undefined) ? variations : undefined;
  }

  /** Newest first. */
  async #versionsOf(config: string, key: string): Promise<WireAiVariation[]> {
    const path = variationPath(this.#session.project, config, key);
    const reply = await this.#session.http.find(path);
    return reply === undefined ? [] : itemsOf<WireAiVariation>(reply, path).sort((a, b) => b.version - a.version);
  }

  async #backingFlag(key: string, targeting: WireAiTargeting): Promise<WireFlag | undefined> {
    const { http, project } = this.#session;
    const hints = await this.#session.hintsOf<AiConfig>({ kind: 'ai-config', key });
    const isWanted =
      hints.some(({ environments }) => Object.values(environments).some(hasRollout)) ||
      Object.values(targeting.environments ?? {}).some(
        ({ rules, fallthrough }) => fallthrough?.rollout || rules?.some((rule) => rule.rollout || !isWhole(rule)),
      );
    return isWanted ? ifPermitted(http.get<WireFlag>(flagPath(project, key))) : undefined;
  }

  /** A text that no reply shows is taken to be what was last written: in this run, or else as the ledger has it. */
  async #decode(read: NativeConfig, environments: readonly string[]): Promise<LiveConfig> {
    const foreseen = await withForeseen(this.#session, read.targeting.environments, environments, NEW_TARGETING);
    const native = { ...read, targeting: { ...read.targeting, environments: foreseen } };
    const { key } = native.config;
    const recorded = (await this.#session.recordOf<AiConfig>({ kind: 'ai-config', key }))?.fields.variations;
    return decodeConfig(native, environments, (variation) => {
      const sent = this.#ownWrites.get(key)?.get(variation)?.sent;
      const record = recorded?.find((each) => each.key === variation);
      return {
        description: sent?.description ?? record?.description,
        instructions: sent?.instructions ?? record?.instructions,
      };
    });
  }
}

/** SDKs get an agent's instructions from the value that targeting serves, so a whole value settles what they are. */
function withServedText(variation: WireAiVariation, served: ServedValue | undefined): WireAiVariation {
  if (variation.instructions !== undefined || served?._ldMeta?.version !== variation.version) return variation;
  return { ...variation, instructions: served.instructions ?? (served.model ? '' : undefined) };
}

function hasRollout({ rules = [], fallthrough }: Targeting): boolean {
  return [fallthrough, ...rules.map(({ serve }) => serve)].some((serve) => serve && 'rollout' in serve);
}

function isWhole(rule: WireRule): boolean {
  return idOf(rule) !== undefined && (rule.variation ?? rule.rollout) !== undefined;
}

function withRulesOf(flag: WireFlag | undefined, targeting: WireAiTargeting): WireAiTargeting {
  const environments = mapValues(targeting.environments ?? {}, (wire, key) => ({
    ...wire,
    rules: own(flag?.environments, key)?.rules ?? wire.rules,
  }));
  return { ...targeting, environments };
}
