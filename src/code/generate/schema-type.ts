// A JSON Schema as a TypeScript type. What a type cannot say, such as a minimum or a condition, is left out, so the type
// may take more values than the schema does.
import { isList, isObject, type Json, type JsonObject, memberAt, objectOf, own } from '../../model/json.ts';
import { unescapeStep } from '../../model/pointer.ts';
import type { ValueSchema } from '../../model/resource.ts';
import { docComment } from './comments.ts';
import { ANY_JSON, indented, literalType, literalUnion, propertyName, unionOf } from './literals.ts';

/** References are written out where they stand, and a few that each use the next twice would fill any disk. */
const MOST_SUBSCHEMAS = 5000;
const SCALARS: Readonly<Record<string, string>> = {
  ...{ string: 'string', boolean: 'boolean', null: 'null' },
  ...{ number: 'number', integer: 'number' },
};

interface Position {
  readonly documents: ValueSchema['documents'];
  /** The document that is being read, against which references are resolved. */
  readonly url: string;
  /** The targets of the references that led here. */
  readonly trail: readonly Json[];
  readonly budget: { left: number };
}

export function schemaType({ root, documents }: ValueSchema): string {
  const schema = documents.get(root) ?? true;
  return typeOf(schema, { documents, url: root, trail: [schema], budget: { left: MOST_SUBSCHEMAS } });
}

function typeOf(schema: Json | undefined, at: Position): string {
  if (schema === false) return 'never';
  if (!isObject(schema) || at.budget.left-- <= 0) return ANY_JSON;
  const typesOf = (list: Json | undefined): string[] => (isList(list) ? list.map((each) => typeOf(each, at)) : []);
  const choices = [schema.anyOf, schema.oneOf].filter(isList).map((list) => unionOf(typesOf(list)));
  const referred = typeof schema.$ref === 'string' ? [referredType(schema.$ref, at)] : [];
  return intersectionOf([ownType(schema, at), ...referred, ...typesOf(schema.allOf), ...choices]);
}

function intersectionOf(types: readonly string[]): string {
  const [only = ANY_JSON, ...others] = new Set(types.filter((type) => type !== ANY_JSON));
  return others.length === 0 ? only : [only, ...others].map(grouped).join(' & ');
}

function grouped(type: string): string {
  return /[|&]/.test(type) ? `(${type})` : type;
}

/** What the schema's own keywords say, without the schemas that it combines. */
function ownType(schema: JsonObject, at: Position): string {
  if (schema.const !== undefined) return literalType(schema.const);
  if (isList(schema.enum)) return literalUnion(schema.enum);
  const names = isList(schema.type) ? schema.type : [schema.type ?? impliedType(schema)];
  const types = names.map((name) => {
    if (name === 'object') return objectType(schema, at);
    if (name === 'array') return arrayType(schema, at);
    return (typeof name === 'string' && own(SCALARS, name)) || ANY_JSON;
  });
  return unionOf([...types, ...(schema.nullable === true ? ['null'] : [])]);
}

/** Whoever lists properties or items means an object or a list, though the schema then allows other values too. */
function impliedType({ properties, items, prefixItems }: JsonObject): string | undefined {
  if (properties !== undefined) return 'object';
  return items === undefined && prefixItems === undefined ? undefined : 'array';
}

/** Other properties get into the type only where the schema speaks of them, so that a mistyped name does not compile. */
function objectType(schema: JsonObject, at: Position): string {
  const { properties, additionalProperties, patternProperties, allOf, anyOf, oneOf, $ref } = schema;
  const described = objectOf(properties);
  const needed = requiredNames(schema);
  const names = namesIn(schema);
  const members = [...new Set([...names, ...(names.length > 0 ? conditionalNames(schema) : [])])]
    .sort()
    .flatMap((name) => {
      const member = own(described, name);
      const { description, deprecated }: JsonObject = isObject(member) ? member : {};
      return [
        ...docComment(typeof description === 'string' ? [description] : [], deprecated === true),
        `${propertyName(name)}${needed.includes(name) ? '' : '?'}: ${typeOf(member, at)};`,
      ];
    });
  const patterned = isObject(patternProperties) ? Object.values(patternProperties) : [];
  const others = [...patterned, ...(additionalProperties === undefined ? [] : [additionalProperties])];
  const rest = others.length > 0 ? unionOf(others.map((each) => typeOf(each, at))) : undefined;
  if (members.length === 0) {
    const isDescribedElsewhere = rest === undefined && (allOf ?? anyOf ?? oneOf ?? $ref) !== undefined;
    return isDescribedElsewhere ? 'object' : `{ [key: string]: ${rest ?? ANY_JSON} }`;
  }
  const named = ['{', ...indented(members), '}'].join('\n');
  // An index signature covers the named properties too, so it cannot be narrower than they are.
  return rest === undefined || rest === 'never' ? named : `${named} & { [key: string]: ${ANY_JSON} }`;
}

function requiredNames({ required }: JsonObject): string[] {
  return isList(required) ? required.filter((name) => typeof name === 'string') : [];
}

function namesIn(schema: JsonObject): string[] {
  return [...Object.keys(objectOf(schema.properties)), ...requiredNames(schema)];
}

/** The properties that a schema names under a condition. Where that does not hold, they may have any value. */
function conditionalNames({ if: condition, then, else: otherwise, dependentSchemas, allOf }: JsonObject): string[] {
  const dependent = isObject(dependentSchemas) ? Object.values(dependentSchemas) : [];
  const branches = [condition, then, otherwise, ...dependent].filter(isObject);
  const parts = isList(allOf) ? allOf.filter(isObject) : [];
  return [...branches.flatMap(namesIn), ...[...branches, ...parts].flatMap(conditionalNames)];
}

/** Before draft 2020-12, a tuple's members stand under `items`, and the rest under `additionalItems`. */
function arrayType({ items, prefixItems, additionalItems, minItems, maxItems }: JsonObject, at: Position): string {
  const [leading, others] = isList(items) ? [items, additionalItems] : [isList(prefixItems) ? prefixItems : [], items];
  const rest = `${grouped(typeOf(others, at))}[]`;
  if (leading.length === 0) return rest;
  const fewest = typeof minItems === 'number' ? minItems : 0;
  const members = leading.map((each, index) => `${grouped(typeOf(each, at))}${index < fewest ? '' : '?'}`);
  const isClosed = others === false || (typeof maxItems === 'number' && maxItems <= leading.length);
  return `[${[...members, ...(isClosed ? [] : [`...${rest}`])].join(', ')}]`;
}

/** A schema that refers to itself is written out once, and takes any JSON from there on. So does an anchor's. */
function referredType(reference: string, at: Position): string {
  if (!URL.canParse(reference, at.url)) return ANY_JSON;
  const { href, hash } = new URL(reference, at.url);
  const file = decoded(href.replace(/#.*/, ''));
  const [url, document] = [...at.documents].find(([each]) => decoded(each) === file) ?? [];
  const [anchor, ...path] = decoded(hash.slice(1)).split('/');
  const target = path.map(unescapeStep).reduce(memberAt, anchor === '' ? document : undefined);
  if (url === undefined || target === undefined || at.trail.includes(target)) return ANY_JSON;
  return typeOf(target, { ...at, url, trail: [...at.trail, target] });
}

/** A percent sign that starts no escape stands for itself. */
function decoded(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}
