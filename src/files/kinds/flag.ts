import { mapValues, own, unique } from '../../model/json.ts';
import {
  type CustomProperty,
  type Flag,
  type FlagFields,
  flagKind,
  impliedVariations,
} from '../../kinds/flag/index.ts';
import { renameVariations } from '../../kinds/targeting/refs.ts';
import { type Codec, type DecodeContext, type EncodeContext, type Lookups, present, unusual } from '../codec.ts';
import { decodeMaintainer, encodeMaintainer, type WrittenMaintainer } from './maintainer.ts';
import { decodeTargeting, encodeTargeting, USUAL_TARGETING, type WrittenTargeting } from './targeting/index.ts';
import { type Handle, handleFor, resolve } from './targeting/naming.ts';
import { linkPrerequisites } from './targeting/prerequisites.ts';
import { checkVariations, flagNaming, renaming, withIds } from './variations.ts';

type WrittenProperty = { readonly name?: string; readonly values: readonly string[] } | null;

type WrittenFlag = Omit<FlagFields, 'maintainer' | 'defaults' | 'customProperties'> & {
  readonly key: string;
  readonly maintainer?: WrittenMaintainer;
  readonly defaults?: Readonly<Record<string, Handle>>;
  readonly customProperties?: Readonly<Record<string, WrittenProperty>>;
  readonly environments?: Readonly<Record<string, WrittenTargeting & { readonly checkRatio?: number }>>;
};

function decode(written: WrittenFlag, context: DecodeContext): Flag {
  const { name, description, tags, temporary, variations, defaults, clientSideAvailability } = written;
  const { customProperties, migration, deprecated, archived = false } = written;
  const naming = flagNaming(impliedVariations({ variations, migration }));
  checkVariations(variations ?? [], context.at.at('variations'));
  const fields = present({
    ...{ name, description, temporary, variations, clientSideAvailability, migration, deprecated, archived },
    tags: tags && unique(tags),
    maintainer: decodeMaintainer(written.maintainer),
    defaults:
      defaults && mapValues(defaults, (handle, role) => resolve(handle, naming, context.at.at('defaults', role))),
    customProperties: customProperties && mapValues(customProperties, decodeProperty),
  });
  const environments = mapValues(written.environments ?? {}, (block, environment) => ({
    ...decodeTargeting(block, environment, naming, context),
    ...present({ checkRatio: block.checkRatio }),
  }));
  return { kind: flagKind.name, key: written.key, fields, environments };
}

function decodeProperty(written: WrittenProperty, key: string): CustomProperty | null {
  return written?.values.length ? { name: written.name ?? key, values: written.values } : null;
}

function encodeProperty(property: CustomProperty | null, key: string): WrittenProperty {
  return property && present({ name: property.name === key ? undefined : property.name, values: property.values });
}

function encode({ key, fields, environments }: Flag, { lookup, previous }: EncodeContext<WrittenFlag>): WrittenFlag {
  const { name, description, tags, temporary, defaults, clientSideAvailability, customProperties, migration } = fields;
  const variations = fields.variations && withIds(fields.variations);
  const naming = flagNaming(impliedVariations({ variations, migration }));
  const blocks = mapValues(environments, (targeting, environment) => ({
    ...encodeTargeting(targeting, naming, lookup, own(previous?.environments, environment)),
    ...present({ checkRatio: targeting.checkRatio }),
  }));
  return present({
    ...{ key, name, description, tags, temporary },
    deprecated: fields.deprecated,
    archived: fields.archived || undefined,
    maintainer: encodeMaintainer(fields.maintainer),
    migration,
    variations: variations?.map((each) =>
      present({ id: each.id, name: each.name, value: each.value, description: each.description }),
    ),
    defaults:
      defaults && mapValues(present(defaults), (ref, role) => handleFor(ref, naming, previous?.defaults?.[role])),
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
    prerequisites: targeting.prerequisites?.map((each) =>
      each.unresolved
        ? each
        : { ...each, variation: renaming({ kind: flag.kind, key: each.flag }, lookups)(each.variation) },
    ),
  }));
  return { ...flag, fields: { ...flag.fields, defaults: defaults && mapValues(defaults, rename) }, environments };
}

function omitDefaults(flag: Flag): Flag {
  const usual = {
    name: flag.key,
    description: '',
    tags: [],
    maintainer: null,
    variations: impliedVariations({ migration: flag.fields.migration }),
    defaults: { onVariation: 'true', offVariation: 'false' },
    customProperties: {},
    migration: null,
    deprecated: false,
  };
  const { variations, ...fields } = unusual(flag.fields, usual);
  return {
    ...flag,
    fields: present({ ...fields, variations: variations && withIds(variations) }),
    environments: mapValues(flag.environments, (targeting) => unusual(targeting, USUAL_TARGETING)),
  };
}

export const flagCodec: Codec<Flag, WrittenFlag> = {
  name: 'Flag',
  kind: flagKind,
  schema: 'flag.schema.json',
  folder: 'flags',
  decode,
  link: linkPrerequisites,
  encode,
  follow,
  omitDefaults,
};
