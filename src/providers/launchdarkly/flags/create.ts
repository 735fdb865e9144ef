import type { JsonObject } from '../../../model/json.ts';
import { nonEmpty } from '../../../kinds/codec.ts';
import { defaultOffVariation } from '../../../kinds/flag/creation.ts';
import { type Flag, type FlagFields, impliedVariations } from '../../../kinds/flag/index.ts';
import { refOf } from '../../../kinds/flag/variations.ts';
import type { Request } from '../../http/index.ts';
import { api } from '../api.ts';
import { projectSettings } from '../project-settings.ts';
import type { Session } from '../session.ts';
import type { WireAvailability, WireFlag } from './wire.ts';

/** The flag as LaunchDarkly will create it, without the ids. */
export function newFlag({ key, fields }: Flag, environments: readonly string[] = []): WireFlag {
  const variations = impliedVariations(fields).map(({ value, name, description }) => ({
    value,
    name: name || undefined,
    description: description || undefined,
  }));
  const defaults = defaultsOf(fields);
  const blank = { on: false, fallthrough: { variation: defaults.onVariation }, offVariation: defaults.offVariation };
  const properties = Object.entries(fields.customProperties ?? {}).flatMap(([id, property]) =>
    property ? [[id, { name: property.name, value: property.values }] as const] : [],
  );
  return {
    key,
    name: fields.name || key,
    description: fields.description,
    tags: fields.tags,
    temporary: fields.temporary,
    variations,
    defaults,
    clientSideAvailability: fields.clientSideAvailability,
    customProperties: properties.length > 0 ? Object.fromEntries(properties) : undefined,
    migrationSettings: fields.migration
      ? { stageCount: fields.migration.stages, contextKind: fields.migration.contextKind }
      : undefined,
    environments: Object.fromEntries(environments.map((environment) => [environment, blank])),
  };
}

/** Always sent: LaunchDarkly would take the first and last variation, and could then serve the treatment while off. */
function defaultsOf(fields: FlagFields): NonNullable<WireFlag['defaults']> {
  const refs = impliedVariations(fields).map(refOf);
  const indexOf = (ref: string | undefined): number | undefined =>
    ref !== undefined && refs.includes(ref) ? refs.indexOf(ref) : undefined;
  return {
    onVariation: indexOf(fields.defaults?.onVariation) ?? indexOf('true') ?? 0,
    offVariation: indexOf(defaultOffVariation(fields)) ?? 0,
  };
}

export async function creationRequest(
  session: Session,
  target: Flag,
  maintainerId: string | undefined,
): Promise<Request> {
  const { variations, defaults, environments, ...flag } = newFlag(target);
  const { maintainer } = target.fields;
  const body: JsonObject = {
    ...flag,
    ...(flag.migrationSettings ? { purpose: 'migration' } : { variations, defaults }),
    clientSideAvailability: await availabilityOf(session, flag.clientSideAvailability),
    maintainerId,
    maintainerTeamKey: maintainer && 'team' in maintainer ? maintainer.team : undefined,
    viewKeys: nonEmpty(target.fields.views),
  };
  return { method: 'POST', path: api`/flags/${session.project}`, body };
}

/** Both members have to be sent. What the file leaves out follows the project's default, as it does in the UI. */
async function availabilityOf(
  session: Session,
  { usingEnvironmentId, usingMobileKey }: WireAvailability = {},
): Promise<WireAvailability> {
  if (usingEnvironmentId !== undefined && usingMobileKey !== undefined) return { usingEnvironmentId, usingMobileKey };
  const usual = (await projectSettings(session))?.defaultClientSideAvailability;
  return {
    usingEnvironmentId: usingEnvironmentId ?? usual?.usingEnvironmentId ?? false,
    usingMobileKey: usingMobileKey ?? usual?.usingMobileKey ?? true,
  };
}

/** What is left to write once the flag exists: what the request cannot say, and what the vendor fills in by itself. */
export function afterCreation(created: FlagFields, wanted: FlagFields): FlagFields {
  const variations = created.variations?.map((variation) => {
    const { name, description } = wanted.variations?.find((each) => refOf(each) === refOf(variation)) ?? {};
    return { ...variation, ...(name && { name }), ...(description && { description }) };
  });
  const { defaults, deprecated, archived, maintainer } = wanted;
  return { variations, defaults, deprecated, archived, maintainer: maintainer === null ? null : undefined };
}
