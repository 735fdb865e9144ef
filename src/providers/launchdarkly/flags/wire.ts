import { isObject, type Json } from '../../../model/json.ts';
import { refOf } from '../../../kinds/flag/variations.ts';
import type { Path } from '../../http/index.ts';
import type { Purpose } from '../../provider.ts';
import { api } from '../api.ts';
import type { ExpiryRoute } from '../expiries.ts';
import { type Variations, variationTable } from '../targeting/variations.ts';
import type { WireTargeting } from '../targeting/wire.ts';

export type WireVariation = {
  readonly _id?: string;
  readonly value: Json;
  readonly name?: string;
  readonly description?: string;
};

export type WireFlagEnvironment = WireTargeting & {
  readonly on: boolean;
  readonly version?: number;
  readonly lastModified?: number;
  readonly prerequisites?: readonly { readonly key: string; readonly variation: number }[];
  readonly migrationSettings?: { readonly checkRatio?: number };
};

export type WireAvailability = { readonly usingEnvironmentId?: boolean; readonly usingMobileKey?: boolean };

export type WireFlag = {
  readonly key: string;
  readonly name: string;
  readonly description?: string;
  readonly _version?: number;
  readonly creationDate?: number;
  readonly variations: readonly WireVariation[];
  readonly defaults?: { readonly onVariation: number; readonly offVariation: number };
  readonly tags?: readonly string[];
  readonly temporary?: boolean;
  readonly archived?: boolean;
  readonly deprecated?: boolean;
  readonly includeInSnippet?: boolean;
  readonly clientSideAvailability?: WireAvailability;
  readonly customProperties?: Readonly<Record<string, { readonly name: string; readonly value?: readonly string[] }>>;
  readonly _maintainer?: { readonly email?: string };
  readonly maintainerTeamKey?: string;
  readonly _maintainerTeam?: { readonly key: string };
  readonly _purpose?: string;
  readonly migrationSettings?: { readonly stageCount?: number; readonly contextKind?: string };
  readonly environments?: Readonly<Record<string, WireFlagEnvironment>>;
};

export function flagPath(project: string, key: string): Path {
  return api`/flags/${project}/${key}`;
}

export function flagExpiries(project: string, key: string, environment: string): ExpiryRoute {
  return { path: api`/flags/${project}/${key}/expiring-targets/${environment}`, place: 'variationId' };
}

export function variationsOf(flag: Pick<WireFlag, 'variations'> | undefined, purpose?: Purpose): Variations {
  return variationTable(
    (flag?.variations ?? []).map((each) => ({ ref: refOf(each), id: each._id })),
    purpose,
  );
}

export function isMigration({ _purpose, migrationSettings }: WireFlag): boolean {
  return _purpose === 'migration' || Boolean(migrationSettings?.stageCount);
}

/** Whether LaunchDarkly keeps it for something else, such as an AI config or a holdout. An ordinary flag may have a purpose too. */
export function isInternal({ _purpose = '', variations }: WireFlag): boolean {
  if (/^(holdout|ai([-_]?config)?$|agent)/i.test(_purpose)) return true;
  return variations.some(({ value }) => isObject(value) && isObject(value._ldMeta));
}
