// Takes the values of secrets out of what a vendor returns, and puts them into what is sent to it.
import { mayHoldCredential } from '../../kinds/addresses.ts';
import { isList, isObject, type Json, mapValues, own } from '../../model/json.ts';
import type { Change } from '../../model/change.ts';
import type { Kind } from '../../model/kind.ts';
import type { Binding } from '../../model/record.ts';
import type { Fields, Resource } from '../../model/resource.ts';
import { isSecret, type Secret, secretSetAtVendor } from '../../model/secret.ts';

/** A place that can hold a secret: a field, or one of its entries. */
type Slot = Pick<Change, 'field' | 'item'>;

/** What is known of a resource apart from the vendor's reply. */
export interface Background {
  readonly document?: Resource;
  readonly record?: Resource;
  /** The secrets that were written to it. */
  readonly secrets?: Binding['secrets'];
  /** The changes that were sent to it, and whose outcome is unknown. */
  readonly unconfirmed: readonly Change[];
}

/**
 * A live resource's fields with each secret's value replaced by what stands for it. A vendor cannot say which variable a
 * value came from, so that is taken from what flagplan wrote. `onHidden` gets each value that was taken out.
 */
export function concealed(
  kind: Kind,
  { key, fields }: Resource,
  { document, record, secrets, unconfirmed }: Background,
  onHidden: (value: Json) => void,
): Fields {
  const standIn = (value: Json, slot: Slot): Secret | undefined => {
    const [declared, recorded] = [document, record].map((each) => valueAt(each?.fields, slot));
    if (value === null || value === '' || value === declared) return undefined;
    const written = own(secrets, nameOf(slot));
    if (written || value === recorded) return written;
    // A value that has moved shows that a first secret has landed. Nothing shows that of a rotation, which is sent again.
    const { before, after } = unconfirmed.findLast((each) => nameOf(each) === nameOf(slot)) ?? {};
    if (isSecret(after) && !isSecret(before) && value !== before) return after;
    const isHidden =
      isSecret(declared) || isSecret(recorded) || kind.fields[slot.field]?.conceals?.(value, fields, slot.item);
    const name = slot.item ?? slot.field;
    return isHidden ? secretSetAtVendor(key, ...(name === 'secret' ? [] : [name])) : undefined;
  };
  return mapSlots(kind, fields, (value, slot) => {
    const secret = standIn(value, slot);
    if (secret) onHidden(value);
    return secret ?? value;
  });
}

/** Anything shorter is too likely to be part of an ordinary name. */
const SHORTEST_SECRET = 8;

/** People name a webhook after its URL. This masks each word of a live name that may give a credential away. */
export function withNameMasked(kind: Kind, fields: Fields): Fields {
  if (typeof fields.name !== 'string') return fields;
  const secrets: string[] = [];
  mapSlots(kind, fields, (value, { field, item }) => {
    if (typeof value === 'string' && kind.fields[field]?.conceals?.(value, fields, item))
      secrets.push(value, ...value.split(/[/?&=#@]/).filter(mayHoldCredential));
    return value;
  });
  const isTelling = (word: string): boolean =>
    (/\w\.\w+[/?]/.test(word) && mayHoldCredential(word)) ||
    secrets.some((secret) => secret.length >= SHORTEST_SECRET && word.includes(secret));
  return { ...fields, name: fields.name.replace(/\S+/g, (word) => (isTelling(word) ? '***' : word)) };
}

/** The secrets among some fields that come from a variable, as a binding holds them. Undefined if there are none. */
export function writtenSecrets(kind: Kind, fields: Fields): Binding['secrets'] {
  const found: Record<string, Secret> = {};
  mapSlots(kind, fields, (value, slot) =>
    isSecret(value) && value.version > 0 ? (found[nameOf(slot)] = value) : value,
  );
  return Object.keys(found).length > 0 ? found : undefined;
}

export function secretsIn(value: Json | undefined): Secret[] {
  if (isSecret(value)) return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(secretsIn) : [];
}

/** A request's body with a text in the place of each secret. */
export function withSecretsAs(body: Json | undefined, textOf: (secret: Secret) => string): Json | undefined {
  if (isSecret(body)) return textOf(body);
  if (isList(body)) return body.map((item) => withSecretsAs(item, textOf) ?? null);
  return isObject(body) ? mapValues(body, (value) => withSecretsAs(value, textOf)) : body;
}

function mapSlots(kind: Kind, fields: Fields, to: (value: Json, slot: Slot) => Json): Fields {
  return mapValues(fields, (value, field) => {
    const spec = own(kind.fields, field);
    if (value === undefined || !spec?.conceals) return value;
    if (spec.shape !== 'entries' || !isObject(value)) return to(value, { field });
    return mapValues(value, (entry, item) => (entry === undefined ? entry : to(entry, { field, item })));
  });
}

function valueAt(fields: Fields | undefined, { field, item }: Slot): Json | undefined {
  const value = own(fields, field);
  return item === undefined ? value : isObject(value) ? own(value, item) : undefined;
}

function nameOf({ field, item }: Slot): string {
  return item === undefined ? field : `${field}.${item}`;
}
