// Reads a Terraform state, as its file or `terraform show -json` gives it. A state holds secrets in the open, so no
// error quotes any of it.
import { isList, isObject, type Json, type JsonObject, objectOf } from '../model/json.ts';
import { FlagplanError } from '../model/problems.ts';

/** One part of an instance's address: a module call, or the resource block at its end. */
export interface AddressPart {
  /** As in `module.search` or `launchdarkly_segment.beta`. */
  readonly block: string;
  /** As Terraform writes it: `[0]` under `count`, `["production"]` under `for_each`, and otherwise empty. */
  readonly index: string;
}

/** One object that Terraform manages, of any provider. */
export interface Instance {
  readonly parts: readonly AddressPart[];
  readonly type: string;
  readonly attributes: JsonObject;
  /** The resource blocks that it refers to, directly or not. */
  readonly dependencies: readonly string[];
}

const NAME = /^[\p{ID_Start}_][\p{ID_Continue}-]*$/u;
const MODULE_CALL = /(module\.[\p{ID_Continue}-]+)(\[(?:\d+|"(?:[^"\\\n]|\\.)*")\])?(?:\.|$)/guy;
const WAY_OUT = 'Give a state file, or the output of "terraform show -json" with no plan file.';

export function instancesIn(state: unknown): Instance[] {
  if (!isObject(state)) throw unreadable('is not a JSON object');
  if ('planned_values' in state) throw unreadable('is a plan');
  if ('encrypted_data' in state) throw unreadable('is encrypted');
  if ('backend' in state) throw unreadable('holds only the settings of a backend');
  if (typeof state.format_version === 'string') {
    if (!state.format_version.startsWith('1.')) throw unreadable('has a format_version other than 1');
    return inShownModule(objectOf(objectOf(state.values).root_module));
  }
  if (state.version !== 4) throw unreadable('is not a state of version 4, as Terraform 0.12 and later write');
  return objectsIn(state.resources).flatMap((resource) =>
    objectsIn(resource.instances).flatMap(({ index_key: index, attributes, dependencies, deposed }) =>
      deposed ? [] : instanceOf({ ...resource, index, attributes, dependencies }),
    ),
  );
}

/** As in `module.search.launchdarkly_segment.beta["production"]`. */
export function addressText(parts: readonly AddressPart[]): string {
  return parts.map(({ block, index }) => block + index).join('.');
}

/** Without any index, as the configuration names it. */
export function blockText(parts: readonly AddressPart[]): string {
  return parts.map(({ block }) => block).join('.');
}

function inShownModule({ address: module, resources, child_modules: children }: JsonObject): Instance[] {
  const own = objectsIn(resources).flatMap((resource) =>
    resource.deposed_key
      ? []
      : instanceOf({ ...resource, module, attributes: resource.values, dependencies: resource.depends_on }),
  );
  return [...own, ...objectsIn(children).flatMap(inShownModule)];
}

/** A data source is no instance, since Terraform does not manage it. */
function instanceOf({ mode, module, type, name, index, attributes, dependencies }: JsonObject): Instance[] {
  if (mode !== 'managed') return [];
  // The names go into the printed configuration, so nothing else may pass for one.
  if (typeof type !== 'string' || typeof name !== 'string' || !NAME.test(type) || !NAME.test(name)) {
    throw unreadable('has a resource whose type or name Terraform would not write');
  }
  const parts = [...moduleParts(module), { block: `${type}.${name}`, index: indexText(index) }];
  const named = isList(dependencies) ? dependencies.filter((each) => typeof each === 'string') : [];
  return [{ parts, type, attributes: objectOf(attributes), dependencies: named }];
}

function moduleParts(module: Json | undefined): AddressPart[] {
  if (typeof module !== 'string') return [];
  const parts = [...module.matchAll(MODULE_CALL)].map(([, block = '', index = '']) => ({ block, index }));
  if (addressText(parts) !== module) throw unreadable('has a module whose address Terraform would not write');
  return parts;
}

function indexText(index: Json | undefined): string {
  if (typeof index === 'number') return `[${index}]`;
  // In Terraform's strings, "${" and "%{" start a template unless their first character is doubled.
  return typeof index === 'string' ? `[${JSON.stringify(index).replace(/[$%](?=\{)/g, '$&$&')}]` : '';
}

function objectsIn(value: Json | undefined): JsonObject[] {
  return isList(value) ? value.filter(isObject) : [];
}

function unreadable(why: string): FlagplanError {
  return new FlagplanError(`The Terraform state ${why}. ${WAY_OUT}`);
}
