// Replaces each `use` in a document with its template's body, and `"*"` with the environments that it stands for. The
// schema says where a `use` can stand, so a member of a JSON value that happens to have that name stays as it is.
import { isMap, isSeq, type ParsedNode } from 'yaml';
import { quoted } from '../../model/cursor.ts';
import { isObject } from '../../model/json.ts';
import { memoise } from '../../model/memo.ts';
import { ANY_ENVIRONMENT, type Schema } from '../../model/schema.ts';
import { LIMITS } from '../limits.ts';
import { childOf } from '../schema/shape.ts';
import type { Nodes } from '../yaml/nodes.ts';
import { Budget } from './budget.ts';
import type { Fault } from './definition.ts';
import type { TemplateLibrary } from './library.ts';
import { type Accounts, instantiate } from './parameters.ts';
import {
  childAt,
  isBlank,
  listOf,
  type Mapping,
  mappingOf,
  type Member,
  type Origin,
  textOf,
  textValue,
  type Use,
  type Value,
  withoutMembers,
} from './values.ts';

/** True if a template can be used at this place in a document, or somewhere inside it. */
const leadsToUse: (schema: Schema) => boolean = memoise(
  ({ takesTemplate = false, properties = {}, items, additionalProperties }: Schema) =>
    takesTemplate ||
    [...Object.values(properties), items, additionalProperties].some((part) => part && leadsToUse(part)),
);

/** What a document has that must be expanded. Most have nothing, and are read as they are. Throws `Unreadable`. */
export function shorthandsIn(nodes: Nodes, root: Schema): { hasUse: boolean; hasAnyEnvironment: boolean } {
  const found = { hasUse: false, hasAnyEnvironment: false };
  const seen = new Map<ParsedNode, Schema>();
  const search = (written: ParsedNode | null, schema: Schema): void => {
    const node = leadsToUse(schema) ? nodes.resolve(written) : null;
    if (!node || seen.get(node) === schema) return;
    seen.set(node, schema);
    if (isSeq(node)) for (const item of node.items) search(item, childOf(schema, 0));
    if (!isMap(node)) return;
    const entries = nodes.entries(node);
    found.hasUse ||= schema.takesTemplate === true && (entries.has('use') || entries.has('with'));
    found.hasAnyEnvironment ||= schema.isByEnvironment === true && entries.has(ANY_ENVIRONMENT);
    for (const [name, { value }] of entries) search(value, childOf(schema, name));
  };
  search(nodes.document.contents, root);
  return found;
}

/** Ends an expansion that has grown past its limit. */
class TooLarge extends Error {}

/** Expands one document. The result counts only if `faults` is empty afterwards. */
export class Expander implements Accounts {
  readonly faults: Fault[] = [];
  /** The environments that have no block of their own, and take that of `"*"`. */
  readonly covered: string[] = [];
  readonly #library: TemplateLibrary;
  readonly #environments: readonly string[];
  readonly #budget: Budget;

  constructor(library: TemplateLibrary, environments: readonly string[], budget = new Budget()) {
    this.#budget = budget;
    this.#library = library;
    this.#environments = environments;
  }

  /** The value with nothing left to expand in it. */
  expand(value: Value, schema: Schema): Value {
    return this.#withinLimit(value, () => this.#expand(value, schema));
  }

  /** The mapping with its own `use` replaced. Those in its environments and rules stay. */
  unfold(mapping: Mapping, schema: Schema): Mapping {
    return this.#withinLimit(mapping, () => this.#unfold(mapping, schema));
  }

  spend(values: number, origin: Origin): void {
    const fault = this.#budget.spend(values);
    if (!fault) return;
    this.faults.push({ origin, ...fault });
    throw new TooLarge();
  }

  #withinLimit<T>(unexpanded: T, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof TooLarge) return unexpanded;
      throw error;
    }
  }

  /** It works from the outside in, so that what a document says about a `use` in its template reaches that use. */
  #expand(value: Value, schema: Schema): Value {
    if (value.type === 'scalar' || !leadsToUse(schema)) return value;
    if (value.type === 'list') {
      const items = value.items.map((item, index) => this.#expand(item, childOf(schema, index)));
      return listOf(items, value.origin);
    }
    const mapping = schema.takesTemplate ? this.#unfold(value, schema) : value;
    const members = new Map<string, Member>();
    for (const [name, member] of mapping.members)
      members.set(name, { ...member, value: this.#expand(member.value, childOf(schema, name)) });
    return mappingOf(schema.isByEnvironment ? this.#withEveryEnvironment(members) : members, mapping);
  }

  #withEveryEnvironment(blocks: Mapping['members']): Mapping['members'] {
    const members = new Map<string, Member>();
    for (const [name, { key, value }] of blocks) {
      if (name !== ANY_ENVIRONMENT) members.set(name, { key, value });
      const covered = name === ANY_ENVIRONMENT ? this.#environments.filter((each) => !blocks.has(each)) : [];
      for (const [index, environment] of covered.entries()) {
        if (index > 0) this.spend(value.size, key.origin);
        members.set(environment, { key: textValue(environment, key.origin), value });
        this.covered.push(environment);
      }
    }
    return members;
  }

  #unfold(mapping: Mapping, schema: Schema): Mapping {
    if (!mapping.members.has('use') && !mapping.members.has('with')) return mapping;
    const own = withoutMembers(mapping, 'use', 'with');
    const body = this.#bodyFor(mapping);
    if (!body) return own;
    for (const name of schema.identity ?? []) {
      const hint = 'Write it in each document that uses the template.';
      const origin = body.members.get(name)?.key.origin;
      if (origin) this.faults.push({ origin, message: `A template cannot give a document its ${name}.`, hint });
    }
    return mergeMappings(this.#unfold(body, schema), own, schema);
  }

  #bodyFor({ members }: Mapping): Mapping | undefined {
    const [named, given] = [members.get('use'), members.get('with')];
    const fail = (origin: Origin, fault: Omit<Fault, 'origin'>): undefined =>
      void this.faults.push({ origin, ...fault });
    if (!named) {
      const hint = 'Add use with the key of a template, or remove it.';
      return given && fail(given.key.origin, { message: '"with" has no "use" beside it.', hint });
    }
    const [key, { origin }] = [textOf(named.value), named.key];
    if (key === undefined) {
      const hint = 'Write use: KEY. To combine templates, let the body of one use the other.';
      return fail(origin, { message: '"use" takes the key of one template.', hint });
    }
    if (given && given.value.type !== 'mapping' && !isBlank(given.value)) {
      return fail(given.key.origin, {
        message: '"with" must be a set of fields.',
        hint: 'Write with: { NAME: VALUE }.',
      });
    }
    const use = { template: key, origin };
    const template = nestingFault(use) ?? this.#library.find(key);
    if ('message' in template) return fail(origin, template);
    this.#budget.use(template);
    return instantiate(template, use, given?.value.type === 'mapping' ? given.value.members : new Map(), this);
  }
}

function nestingFault(use: Use): Omit<Fault, 'origin'> | undefined {
  const trail = [use.template];
  for (let outer = use.origin.use; outer; outer = outer.origin.use) {
    trail.unshift(outer.template);
    if (outer.template === use.template) return cycleFault(trail.slice(1));
  }
  if (trail.length <= LIMITS.templateDepth) return undefined;
  const message = `The template ${quoted(use.template)} is nested more than ${LIMITS.templateDepth} templates deep.`;
  return { message, hint: 'Join some of the templates that lead to it.' };
}

/** Each of `keys` uses the next, and the last uses the first. The words are the same wherever the cycle is entered. */
export function cycleFault(keys: readonly string[]): Omit<Fault, 'origin'> {
  const start = keys.indexOf(keys.toSorted()[0] ?? '');
  const circle = [...keys.slice(start), ...keys.slice(0, start + 1)];
  return { message: `The templates form a cycle: ${circle.join(' uses ')}.`, hint: 'Remove one of these uses.' };
}

/** `upper` wins. Two mappings merge field by field, and any other value replaces what is below it. */
export function merge(lower: Value, upper: Value, schema: Schema): Value {
  // A rollout's shares must add up, so they are one value.
  if (lower.type !== 'mapping' || childOf(schema, '').format === 'percent') return upper;
  if (upper.type === 'mapping') return mergeMappings(lower, upper, schema);
  return isBlank(upper) && isObject(schema.default) ? lower : upper;
}

function mergeMappings(lower: Mapping, upper: Mapping, schema: Schema): Mapping {
  const [below, above] = [lower, upper].map((each) => textOf(childAt(each, 'use')));
  // The parameters that were given to one template mean nothing to another.
  const changesTemplate = schema.takesTemplate && above !== undefined && above !== below;
  const members = new Map((changesTemplate ? withoutMembers(lower, 'with') : lower).members);
  for (const [name, member] of upper.members) {
    const beneath = members.get(name);
    members.set(name, beneath ? mergeMembers(beneath, member, childOf(schema, name)) : member);
  }
  return mappingOf(members, { origin: upper.origin, isFlow: upper.isFlow || lower.isFlow, base: lower.origin });
}

function mergeMembers(lower: Member, upper: Member, schema: Schema): Member {
  const value = merge(lower.value, upper.value, schema);
  const template = lower.key.origin.use?.template;
  const hidden = value === upper.value && template !== undefined ? { template, value: lower.value } : undefined;
  return { key: upper.key, value, hidden: upper.hidden ?? hidden };
}
