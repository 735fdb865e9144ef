import { invalid } from '../http/errors.ts';
import { anything, filledText, oneOf, tags, text, texts, type Fields } from '../http/input.ts';
import type { Instructions } from '../http/semantic-patch.ts';
import type { LaunchDarklyOptions } from '../options.ts';
import type { Flag } from '../state/resources.ts';
import { same, union, without } from '../values.ts';
import { readVariation } from './read.ts';
import { removeVariation, variationOf } from './variations.ts';

// The instructions that act on a flag in all of its environments.

interface FlagCopy {
  flag: Flag;
  options: LaunchDarklyOptions;
  deleted: boolean;
}

const sdkKind = oneOf('usingMobileKey', 'usingEnvironmentId');

/** The spec's text starts these parameters in lower case and its example in upper case. Both work. */
function defaultIndex(flag: Flag, input: Fields, ...spellings: string[]): number | undefined {
  const name = spellings.find((spelling) => input.has(spelling));
  if (name === undefined) return undefined;
  const index = flag.variations.findIndex(({ value }) => same(value, input.get(name, anything)));
  return index >= 0 ? index : invalid(`${name} is not the value of a variation`);
}

function setProperty(flag: Flag, input: Fields, combine: (current: string[], given: string[]) => string[]): void {
  const key = input.get('key', filledText);
  const value = combine(flag.customProperties.get(key)?.value ?? [], input.get('values', texts)).sort();
  flag.customProperties.set(key, { name: input.get('name', filledText), value });
}

function set(values: Partial<Flag>): (copy: FlagCopy) => void {
  return ({ flag }) => void Object.assign(flag, values);
}

export const variationInstructions: Instructions<FlagCopy> = {
  addVariation({ flag }, input) {
    flag.variations.push(readVariation(input));
  },
  updateVariation({ flag }, input) {
    const updated = variationOf(flag, input);
    flag.variations = flag.variations.map((variation, index) =>
      index === updated
        ? {
            _id: variation._id,
            value: input.maybe('value', anything) ?? variation.value,
            name: (input.maybe('name', text) ?? variation.name) || undefined,
            description: (input.maybe('description', text) ?? variation.description) || undefined,
          }
        : variation,
    );
  },
  removeVariation({ flag, options }, input) {
    removeVariation(flag, variationOf(flag, input), options.removeVariation ?? 'refuse');
  },
  updateDefaultVariation({ flag }, input) {
    flag.defaults = {
      onVariation: defaultIndex(flag, input, 'onVariationValue', 'OnVariationValue') ?? flag.defaults.onVariation,
      offVariation: defaultIndex(flag, input, 'offVariationValue', 'OffVariationValue') ?? flag.defaults.offVariation,
    };
  },
};

export const settingInstructions: Instructions<FlagCopy> = {
  ...variationInstructions,

  updateName({ flag }, input) {
    flag.name = input.get('value', filledText);
  },
  updateDescription({ flag }, input) {
    flag.description = input.get('value', text);
  },
  addTags({ flag }, input) {
    flag.tags = union(flag.tags, input.get('values', tags));
  },
  removeTags({ flag }, input) {
    flag.tags = without(flag.tags, input.get('values', texts));
  },
  makeFlagTemporary: set({ temporary: true }),
  makeFlagPermanent: set({ temporary: false }),

  addCustomProperties: ({ flag }, input) => setProperty(flag, input, union),
  replaceCustomProperties: ({ flag }, input) => setProperty(flag, input, (_, given) => given),
  removeCustomProperties({ flag }, input) {
    const key = input.get('key', text);
    const removed = input.get('values', texts);
    const property = flag.customProperties.get(key);
    if (property) property.value = without(property.value, removed);
    if (property?.value.length === 0) flag.customProperties.delete(key);
  },

  turnOnClientSideAvailability({ flag }, input) {
    flag.clientSideAvailability[input.get('value', sdkKind)] = true;
  },
  turnOffClientSideAvailability({ flag }, input) {
    flag.clientSideAvailability[input.get('value', sdkKind)] = false;
  },

  updateMaintainerMember({ flag }, input) {
    flag.maintainerId = input.get('value', filledText);
    flag.maintainerTeamKey = undefined;
  },
  updateMaintainerTeam({ flag }, input) {
    flag.maintainerTeamKey = input.get('value', filledText);
    flag.maintainerId = undefined;
  },
  removeMaintainer: set({ maintainerId: undefined, maintainerTeamKey: undefined }),

  archiveFlag: set({ archived: true }),
  restoreFlag: set({ archived: false }),
  deprecateFlag: set({ deprecated: true }),
  restoreDeprecatedFlag: set({ deprecated: false }),
  deleteFlag(copy) {
    copy.deleted = true;
  },
};
