import { equal, mapValues, own } from '../../../model/json.ts';
import type { Flag, FlagEnvironment, FlagFields } from '../../../kinds/flag/index.ts';
import { indexOfRef, refOfIndex } from '../../../kinds/flag/variations.ts';
import type { Maintainer } from '../../../kinds/maintainer.ts';
import type { Live } from '../../../model/resource.ts';
import { pairRules } from '../../../kinds/targeting/rules.ts';
import type { Serve } from '../../../kinds/targeting/types.ts';
import { VendorError } from '../../errors.ts';
import { revision } from '../api.ts';
import { bucketsIn } from '../targeting/buckets.ts';
import { decodeTargeting } from '../targeting/decode.ts';
import type { Variations } from '../targeting/variations.ts';
import type { Catalogue } from './catalogue.ts';
import { isMigration, variationsOf, type WireFlag } from './wire.ts';

export type LiveFlag = Live<Flag, WireFlag>;

/** Decodes all but the expiries. The catalogue must hold the flag's prerequisites. */
export function decodeFlag(flag: WireFlag, environments: readonly string[], catalogue: Catalogue): LiveFlag {
  return withPrerequisitesNamed(decodeByIndex(flag, environments), catalogue);
}

/** Decodes what needs no other flag. So each prerequisite names its variation by index. */
export function decodeByIndex(flag: WireFlag, environments: readonly string[]): LiveFlag {
  const variations = variationsOf(flag);
  const wires = Object.fromEntries(
    environments.map((environment) => {
      const wire = own(flag.environments, environment);
      if (wire) return [environment, wire];
      const message = `LaunchDarkly left the environment "${environment}" out of flag "${flag.key}": check that the token may view it.`;
      throw new VendorError(message);
    }),
  );
  const targeting = mapValues(wires, (wire) => decodeTargeting(wire, variations));
  return {
    kind: 'flag',
    key: flag.key,
    fields: decodeFields(flag, variations),
    environments: mapValues(wires, (wire, key) => ({
      enabled: wire.on,
      prerequisites: (wire.prerequisites ?? []).map(({ key, variation }) => ({
        flag: key,
        variation: refOfIndex(variation),
      })),
      ...targeting[key],
      checkRatio: wire.migrationSettings?.checkRatio,
    })),
    revision: revision(flag._version),
    environmentRevisions: mapValues(wires, ({ version, lastModified }) => revision(version, lastModified)),
    createdAt: flag.creationDate,
    buckets: Object.entries(wires).flatMap(([key, wire]) => bucketsIn(key, wire, targeting[key] ?? {}, variations)),
    native: flag,
  };
}

/** If an index names no variation it stays, so that the prerequisite can be shown and removed. */
export function withPrerequisitesNamed(decoded: LiveFlag, catalogue: Catalogue): LiveFlag {
  if (!Object.values(decoded.environments).some(({ prerequisites }) => prerequisites?.length)) return decoded;
  const environments = mapValues(decoded.environments, (fields) => ({
    ...fields,
    prerequisites: fields.prerequisites?.map(({ flag, variation }) => ({
      flag,
      variation: variationsOf(catalogue.known(flag)).refAt(indexOfRef(variation)) ?? variation,
    })),
  }));
  return { ...decoded, environments };
}

function decodeFields(flag: WireFlag, variations: Variations): FlagFields {
  const { clientSideAvailability: availability, migrationSettings: migration } = flag;
  const defaults = (['onVariation', 'offVariation'] as const).flatMap((role) => {
    const ref = variations.refAt(flag.defaults?.[role]);
    return ref === undefined ? [] : [[role, ref] as const];
  });
  return {
    name: flag.name,
    description: flag.description ?? '',
    tags: flag.tags ?? [],
    temporary: flag.temporary ?? false,
    maintainer: maintainerOf(flag),
    variations: flag.variations.map(({ value, name, description }) => ({
      value,
      ...(name && { name }),
      ...(description && { description }),
    })),
    defaults: Object.fromEntries(defaults),
    clientSideAvailability: {
      usingEnvironmentId: availability?.usingEnvironmentId ?? flag.includeInSnippet ?? false,
      usingMobileKey: availability?.usingMobileKey ?? true,
    },
    customProperties: mapValues(flag.customProperties ?? {}, ({ name, value }) => ({ name, values: value ?? [] })),
    migration: isMigration(flag)
      ? {
          stages: migration?.stageCount ?? flag.variations.length,
          ...(migration?.contextKind && { contextKind: migration.contextKind }),
        }
      : null,
    deprecated: flag.deprecated ?? false,
    archived: flag.archived ?? false,
  };
}

/** The id of a member who has left stays on the flag, and names nobody. */
function maintainerOf({ _maintainer, _maintainerTeam, maintainerTeamKey }: WireFlag): Maintainer | null {
  const team = _maintainerTeam?.key ?? maintainerTeamKey;
  if (team) return { team };
  return _maintainer?.email ? { member: _maintainer.email.toLowerCase() } : null;
}

/** A migration flag holds one stage as a rollout of 100%. It reads as that stage, unless the files spell it out. */
export function withPlainStages(live: FlagEnvironment, hints: readonly FlagEnvironment[]): FlagEnvironment {
  const plain = (serve: Serve, spellings: readonly (Serve | undefined)[]): Serve => {
    const [variation, ...others] = 'rollout' in serve ? Object.keys(serve.rollout) : [];
    if (variation === undefined || others.length > 0) return serve;
    return spellings.find((each) => equal(each, serve) || equal(each, { variation })) ?? { variation };
  };
  const { rules = [], fallthrough } = live;
  const twins = hints.map((hint) => pairRules(hint.rules ?? [], rules).map((index) => hint.rules?.[index ?? -1]));
  return {
    ...live,
    rules: rules.map((rule, index) => ({
      ...rule,
      serve: plain(
        rule.serve,
        twins.map((each) => each[index]?.serve),
      ),
    })),
    fallthrough:
      fallthrough &&
      plain(
        fallthrough,
        hints.map((hint) => hint.fallthrough),
      ),
  };
}
