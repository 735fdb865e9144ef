import { isObject, type Json, type JsonObject } from '../../../model/json.ts';
import { type AiMode, DISABLED } from '../../../kinds/ai-config/index.ts';
import type { Message } from '../../../kinds/ai-config/variation.ts';
import type { Path } from '../../http/index.ts';
import type { Purpose } from '../../provider.ts';
import { api } from '../api.ts';
import type { WireFlag } from '../flags/wire.ts';
import { type Variations, variationTable } from '../targeting/variations.ts';
import type { WireTargeting } from '../targeting/wire.ts';

export type WireMaintainer = { readonly email?: string; readonly key?: string };

export type AttachedTool = { readonly key: string; readonly version: number };

/** A reply may leave these out although they are set. */
export type AgentText = { readonly description?: string; readonly instructions?: string };

export type WireAiVariation = AgentText & {
  readonly key: string;
  readonly version: number;
  readonly createdAt?: number;
  readonly name?: string;
  readonly state?: string;
  readonly modelConfigKey?: string;
  readonly model?: { readonly modelName?: string; readonly parameters?: JsonObject; readonly custom?: JsonObject };
  readonly messages?: readonly Message[];
  readonly outputFormat?: JsonObject;
  readonly tools?: readonly AttachedTool[];
  readonly judgeConfiguration?: {
    readonly judges?: readonly { readonly judgeConfigKey: string; readonly samplingRate: number }[];
  };
};

export type WireConfig = {
  readonly key: string;
  readonly name: string;
  readonly description?: string;
  readonly mode?: AiMode;
  readonly tags?: readonly string[];
  readonly _maintainer?: WireMaintainer;
  readonly evaluationMetricKey?: string;
  readonly isInverted?: boolean;
  readonly version?: number;
  readonly createdAt?: number;
  readonly updatedAt?: number;
  readonly variations?: readonly WireAiVariation[];
};

type WireAiEnvironment = WireTargeting & {
  readonly enabled?: boolean;
  readonly _version?: number;
  readonly lastModified?: number;
};

export type WireAiTargeting = {
  readonly variations: readonly { readonly _id?: string; readonly value: Json }[];
  readonly environments?: Readonly<Record<string, WireAiEnvironment>>;
};

/** What an AI config starts with in an environment: it is on, and serves `disabled`. */
export const NEW_TARGETING: WireAiEnvironment = { enabled: true, fallthrough: { variation: 0 }, offVariation: 0 };

/** A variation's value in targeting: what SDKs are sent. */
export type ServedValue = {
  readonly _ldMeta?: { readonly enabled?: boolean; readonly variationKey?: string; readonly version?: number };
  readonly model?: JsonObject;
  readonly instructions?: string;
};

export interface NativeConfig {
  /** With the latest version of each variation. */
  readonly config: WireConfig;
  /** With the backing flag's rules where its own do not say all. */
  readonly targeting: WireAiTargeting;
  /** The backing flag, which has the salts. It is read only for rules and rollouts. */
  readonly flag?: WireFlag;
}

export type WireTool = {
  readonly key: string;
  readonly version: number;
  readonly description?: string;
  readonly schema?: JsonObject;
  readonly customParameters?: JsonObject;
  readonly tags?: readonly string[];
  readonly _maintainer?: WireMaintainer;
};

export function configsPath(project: string): Path {
  return api`/projects/${project}/ai-configs`;
}

export function configPath(project: string, key: string): Path {
  return api`/projects/${project}/ai-configs/${key}`;
}

export function targetingPath(project: string, key: string): Path {
  return api`/projects/${project}/ai-configs/${key}/targeting`;
}

export function variationPath(project: string, config: string, key: string): Path {
  return api`/projects/${project}/ai-configs/${config}/variations/${key}`;
}

export function toolPath(project: string, key: string): Path {
  return api`/projects/${project}/ai-tools/${key}`;
}

export function servedValues({ variations }: Pick<WireAiTargeting, 'variations'>): ServedValue[] {
  return variations.map(({ value }) => (isObject(value) ? value : {}));
}

/** By index. The built-in variations have no key. */
export function servedKeys(targeting: Pick<WireAiTargeting, 'variations'>): string[] {
  return servedValues(targeting).map(
    ({ _ldMeta: meta }) => meta?.variationKey || (meta?.enabled ? 'enabled' : DISABLED),
  );
}

/** A variation's id in targeting is not the one that the config shows. */
export function variationsOf(targeting: WireAiTargeting, purpose?: Purpose): Variations {
  const known = servedKeys(targeting).map((ref, index) => ({ ref, id: targeting.variations[index]?._id }));
  return variationTable(known, purpose);
}
