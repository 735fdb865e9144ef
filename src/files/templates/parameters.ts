// Makes a copy of a template's body for one use, with the parameters' values in the place of each `${name}`.
import { quoted, suggestion } from '../../model/cursor.ts';
import { LIMITS } from '../limits.ts';
import { valuesInText } from '../schema/values.ts';
import { type Fault, nameAndLine, PARAMETER_NAME } from './definition.ts';
import type { SoundTemplate } from './library.ts';
import {
  listOf,
  type Mapping,
  mappingOf,
  type Member,
  type Origin,
  type ScalarValue,
  textOf,
  textValue,
  type Use,
  type Value,
} from './values.ts';

export const PLACEHOLDER = new RegExp(`\\$\\{(${PARAMETER_NAME.source})\\}`, 'g');

export interface Accounts {
  readonly faults: Fault[];
  /** Counts values against the document's limit, before they are made. Throws once that is passed. */
  spend(values: number, origin: Origin): void;
}

/** `given` is the `with` of the use. Undefined if it does not fit the template's parameters. */
export function instantiate(
  template: SoundTemplate,
  use: Use,
  given: Mapping['members'],
  accounts: Accounts,
): Mapping | undefined {
  accounts.spend(template.parameters.size, use.origin);
  const faults = misfits(template, use, given);
  accounts.faults.push(...faults);
  if (faults.length > 0) return undefined;

  // A default is a part of the template, and placeholders stand only in the body.
  const copier = new Copier(use, new Map(), accounts);
  const values = new Map<string, Value>();
  for (const [name, usual] of template.parameters) {
    const value = given.get(name)?.value ?? (usual && copier.copy(usual));
    if (value) values.set(name, value);
  }
  return new Copier(use, values, accounts).copyMapping(template.body);
}

function misfits(template: SoundTemplate, use: Use, given: Mapping['members']): Fault[] {
  const names = [...template.parameters.keys()];
  const unknown = [...given]
    .filter(([name]) => !template.parameters.has(name))
    .slice(0, LIMITS.problemsShown)
    .map(([name, { key }]) => ({
      origin: key.origin,
      message: `The template ${nameAndLine(template)} has no parameter ${quoted(name)}.`,
      hint: suggestion(name, names),
    }));
  // A misspelt parameter is one mistake, although it also leaves the right one out.
  const isMisspelt = (name: string): boolean => unknown.some(({ hint }) => hint === suggestion(name, [name]));
  const missing = names
    .filter((name) => !template.parameters.get(name) && !given.has(name) && !isMisspelt(name))
    .map((name) => ({
      origin: use.origin,
      about: template,
      message: `The template ${nameAndLine(template)} needs the parameter ${quoted(name)}.`,
      hint: `Add with: { ${name}: VALUE } beside use.`,
    }));
  return [...unknown, ...missing];
}

class Copier {
  readonly #use: Use;
  readonly #parameters: ReadonlyMap<string, Value>;
  readonly #accounts: Accounts;

  constructor(use: Use, parameters: ReadonlyMap<string, Value>, accounts: Accounts) {
    this.#use = use;
    this.#parameters = parameters;
    this.#accounts = accounts;
  }

  copy(value: Value): Value {
    if (value.type === 'mapping') return this.copyMapping(value);
    if (value.type === 'scalar') return this.#standingAlone(value) ?? this.#copyText(value);
    this.#spend(1);
    return listOf(
      value.items.map((item) => this.copy(item)),
      this.#originOf(value),
    );
  }

  copyMapping(mapping: Mapping): Mapping {
    this.#spend(1);
    const members = new Map<string, Member>();
    for (const member of mapping.members.values()) {
      const key = this.#copyText(member.key);
      const name = key.node?.source ?? '';
      if (members.has(name)) {
        const hint = 'Give the parameters in these two names different values.';
        this.#accounts.faults.push({ origin: key.origin, message: `${quoted(name)} is given twice.`, hint });
      }
      members.set(name, { key, value: this.copy(member.value) });
    }
    return mappingOf(members, { origin: this.#originOf(mapping), isFlow: mapping.isFlow });
  }

  /** The value of a parameter whose placeholder is the whole scalar. It is shared, and is not searched again. */
  #standingAlone({ node }: ScalarValue): Value | undefined {
    const text = node?.source ?? '';
    const value = text.startsWith('${') && text.endsWith('}') ? this.#parameters.get(text.slice(2, -1)) : undefined;
    if (value) this.#spend(value.size);
    return value;
  }

  #copyText(scalar: ScalarValue): ScalarValue {
    const [text, origin] = [scalar.node?.source ?? '', this.#originOf(scalar)];
    this.#spend(scalar.size);
    if (!text.includes('${')) return { ...scalar, origin };
    const filled = text.replace(PLACEHOLDER, (placeholder, name: string) => this.#inText(name, origin) ?? placeholder);
    return filled === text ? { ...scalar, origin } : textValue(filled, origin);
  }

  #inText(name: string, origin: Origin): string | undefined {
    const value = this.#parameters.get(name);
    const text = textOf(value);
    if (value && text === undefined) {
      const what = { scalar: 'empty', list: 'a list', mapping: 'a set of fields' }[value.type];
      const message = `The parameter ${quoted(name)} is ${what}, so it cannot be part of a text.`;
      this.#accounts.faults.push({ origin, message, hint: 'Give it a text or a number.' });
    }
    this.#spend(valuesInText(text?.length ?? 0));
    return text;
  }

  #originOf({ origin: { file, offset } }: Value): Origin {
    return { file, offset, use: this.#use };
  }

  #spend(values: number): void {
    this.#accounts.spend(values, this.#use.origin);
  }
}
