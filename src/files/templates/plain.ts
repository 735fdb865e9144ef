// Expansion of plain data, for the code that edits a document and must know what a part of it would come to mean.
import type { Json, JsonObject } from '../../model/json.ts';
import type { Schema } from '../../model/schema.ts';
import { Expander, merge } from './expand.ts';
import type { TemplateLibrary } from './library.ts';
import { readTyped } from './read.ts';
import { fromJson, type Mapping, type Origin, type Value } from './values.ts';

export class PlainExpander {
  readonly #library: TemplateLibrary;
  readonly #environments: readonly string[];
  /** Nothing is reported from here, so any spot in the document will do. */
  readonly #origin: Origin;

  constructor(library: TemplateLibrary, environments: readonly string[], origin: Origin) {
    this.#library = library;
    this.#environments = environments;
    this.#origin = origin;
  }

  parametersOf({ use }: JsonObject): string[] {
    const [template] = typeof use === 'string' ? this.#library.declaredAs(use) : [];
    return [...(template?.parameters.keys() ?? [])];
  }

  /** Undefined if it has a fault. */
  expand(value: JsonObject, schema: Schema): Json | undefined {
    const expander = new Expander(this.#library, this.#environments);
    const expanded = expander.expand(this.#typed(value), schema);
    return expander.faults.length > 0 ? undefined : plain(expanded, schema);
  }

  /** The mapping with its own `use` replaced. Those in its environments and rules stay. */
  unfold(value: JsonObject, schema: Schema): JsonObject {
    return plain(new Expander(this.#library, this.#environments).unfold(this.#typed(value), schema), schema);
  }

  merge(lower: JsonObject, upper: JsonObject, schema: Schema): JsonObject {
    return plain(merge(this.#typed(lower), this.#typed(upper), schema), schema);
  }

  #typed(value: JsonObject): Mapping {
    return fromJson(value, this.#origin) as Mapping;
  }
}

function plain(mapping: Value, schema: Schema): JsonObject {
  return readTyped(mapping, schema).value as JsonObject;
}
