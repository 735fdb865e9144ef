import { quoted } from '../../model/cursor.ts';
import { mapValues, own, unique } from '../../model/json.ts';
import { isError } from '../../model/problems.ts';
import { isNamedLikeProduction } from '../../model/resource.ts';
import { series } from '../../model/sentence.ts';
import {
  type Codec,
  commonDefaults,
  type DecodeContext,
  type EncodeContext,
  type Lookups,
  present,
  withoutDefaults,
} from '../codec.ts';
import { maintainer } from '../maintainer.ts';
import { decodeTargeting, encodeTargeting, TARGETING_DEFAULTS } from '../targeting/codec/index.ts';
import { linkPrerequisites } from '../targeting/codec/prerequisites.ts';
import { handleFor, type Naming, resolve } from '../targeting/naming.ts';
import { renameVariations } from '../targeting/refs.ts';
import { encodeTargetingSchedule, renameInSchedule, withTargetingSchedule } from '../targeting/schedule/targeting.ts';
import { annotate } from './annotations.ts';
import { defaultOffVariation } from './creation.ts';
import { checkVariations, flagNaming, renaming, withIds } from './naming.ts';
import { flagSchema, type WrittenFlag, type WrittenProperty } from './schema.ts';
import { type CustomProperty, type Flag, impliedVariations } from './types.ts';

function decode(written: WrittenFlag, context: DecodeContext): Flag {
  const { name, description, tags, views, temporary, variations, defaults, clientSideAvailability } = written;
  const { customProperties, migration, deprecated, archived = false } = written;
  const naming = flagNaming(impliedVariations({ variations, migration }));
  checkVariations(variations ?? [], context.at.at('variations'));
  const fields = present({
    ...{ name, description, temporary, variations, clientSideAvailability, migration, deprecated, archived },
    tags: tags && unique(tags),
    views: views && unique(views),
    maintainer: written.maintainer == null ? written.maintainer : maintainer.decode(written.maintainer),
    defaults:
      defaults && mapValues(defaults, (handle, role) => resolve(handle, naming, context.at.at('defaults', role))),
    customProperties: customProperties && mapValues(customProperties, decodeProperty),
  });
  const environments = mapValues(written.environments ?? {}, (block, environment) => {
    const unit = present({ ...decodeTargeting(block, environment, naming, context), checkRatio: block.checkRatio });
    return withTargetingSchedule(unit, block.schedule, environment, naming, context);
  });
  const flag = { kind: 'flag', key: written.key, fields, environments };
  // GrowthBook has no off variation: a flag that is off serves the fallback in code.
  if (context.config.provider !== 'growthbook' && !context.at.problems.some(isError))
    warnIfOffIsOpen(flag, naming, context);
  return flag;
}

/** `false` and a migration's first stage are the obvious values for a flag that is off. Other flags have none. */
function warnIfOffIsOpen({ fields, environments }: Flag, naming: Naming, { at, ignores, config }: DecodeContext): void {
  const off = defaultOffVariation(fields);
  const isObvious = off === 'false' || fields.migration || (fields.variations?.length ?? 0) < 2;
  if (off === undefined || isObvious || fields.defaults?.offVariation !== undefined || ignores('defaults')) return;
  const open = Object.keys(environments).filter(
    (key) => own(environments, key)?.offVariation === undefined && !ignores('offVariation', key),
  );
  const [first] = open;
  const undeclared = config.environments.filter((key) => !own(environments, key));
  const handle = String(naming.handle(off));
  const today = `A new flag serves its first variation, ${quoted(handle)}, and one that exists keeps what it has.`;
  if (first !== undefined) {
    at.at('environments', first).warn(
      `The file does not say what is served while the flag is off in ${series(open).text}. ${today}`,
      `Add offVariation: ${handle} there, or name another variation.`,
    );
  } else if (undeclared.length > 0 && !Object.keys(environments).some(isNamedLikeProduction)) {
    at.at('variations').warn(
      `The file does not say what is served while the flag is off in ${series(undeclared).text}. ${today}`,
      `Add defaults: { offVariation: ${handle} }, or name another variation.`,
    );
  }
}

function decodeProperty(written: WrittenProperty, key: string): CustomProperty | null {
  return written?.values.length ? { name: written.name ?? key, values: written.values } : null;
}

function encodeProperty(property: CustomProperty | null, key: string): WrittenProperty {
  return property && present({ name: property.name === key ? undefined : property.name, values: property.values });
}

function encode({ key, fields, environments }: Flag, { lookup, previous }: EncodeContext<WrittenFlag>): WrittenFlag {
  const { name, description, tags, views, temporary, defaults, clientSideAvailability, customProperties, migration } =
    fields;
  const variations = fields.variations && withIds(fields.variations);
  const naming = flagNaming(impliedVariations({ variations, migration }));
  const blocks = mapValues(environments, (targeting, environment) => {
    const earlier = own(previous?.environments, environment);
    return present({
      ...encodeTargeting(targeting, naming, lookup, earlier),
      checkRatio: targeting.checkRatio,
      schedule: encodeTargetingSchedule(targeting, naming, earlier?.schedule),
    });
  });
  return present({
    ...{ key, name, description, tags, views, temporary },
    deprecated: fields.deprecated,
    archived: fields.archived || undefined,
    maintainer: fields.maintainer && maintainer.encode(fields.maintainer),
    migration,
    variations: variations?.map((each) =>
      present({ id: each.id, name: each.name, value: each.value, description: each.description }),
    ),
    defaults:
      defaults && mapValues(present(defaults), (ref, role) => handleFor(ref, naming, own(previous?.defaults, role))),
    clientSideAvailability,
    customProperties: customProperties && mapValues(customProperties, encodeProperty),
    environments: Object.keys(blocks).length > 0 ? blocks : undefined,
  });
}

function follow(flag: Flag, lookups: Lookups): Flag {
  const rename = renaming(flag, lookups);
  const { defaults } = flag.fields;
  const environments = mapValues(flag.environments, (targeting) => ({
    ...renameVariations(targeting, rename),
    schedule: renameInSchedule(targeting.schedule, rename),
    prerequisites: targeting.prerequisites?.map((each) =>
      each.unresolved
        ? each
        : { ...each, variation: renaming({ kind: flag.kind, key: each.flag }, lookups)(each.variation) },
    ),
  }));
  return { ...flag, fields: { ...flag.fields, defaults: defaults && mapValues(defaults, rename) }, environments };
}

function omitDefaults(flag: Flag): Flag {
  const empty = {
    ...commonDefaults(flag.key),
    views: [],
    variations: impliedVariations({ migration: flag.fields.migration }),
    defaults: { onVariation: 'true', offVariation: 'false' },
    customProperties: {},
    migration: null,
    deprecated: false,
  };
  const { variations, ...fields } = withoutDefaults(flag.fields, empty);
  return {
    ...flag,
    fields: present({ ...fields, variations: variations && withIds(variations) }),
    environments: mapValues(flag.environments, (targeting) => withoutDefaults(targeting, TARGETING_DEFAULTS)),
  };
}

export const flagCodec: Codec<Flag, WrittenFlag> = {
  schema: flagSchema,
  decode,
  annotate,
  link: linkPrerequisites,
  encode,
  follow,
  omitDefaults,
};
