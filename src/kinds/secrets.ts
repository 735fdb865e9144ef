// The fields that can hold a secret. A file names its variable, and nothing but the request that writes it has its value.
import { distance } from 'fastest-levenshtein';
import { type Cursor, folded } from '../model/cursor.ts';
import { isList, isObject, type Json, type JsonObject } from '../model/json.ts';
import type { FieldSpec, Transition, Wording } from '../model/kind.ts';
import * as s from '../model/schema.ts';
import { isSecret, type Secret, SECRET_PREFIX, SECRET_VARIABLE } from '../model/secret.ts';
import { plain, say, type Sentence } from '../model/sentence.ts';
import { isCredential, mayHoldCredential } from './addresses.ts';
import { type Field, field, type FieldOptions } from './fields.ts';
import { valueText } from './targeting/sentences.ts';

const FORM = `{ env: ${SECRET_PREFIX}NAME, version: 1 }`;
const WAY_OUT = `Write ${FORM}, and give that variable to apply. If the secret has been committed, replace it.`;

const secretSchema = s.object({
  env: s.required(s.text('The variable that apply reads it from.', { pattern: SECRET_VARIABLE })),
  version: s.required(
    s.integer('Raise it to write the secret again. 0 keeps a value that was set at the vendor.', { minimum: 0 }),
  ),
});

type EntryChange = Transition<Json> & { readonly item?: string };

const secretSpec: Pick<FieldSpec, 'normalise' | 'describe'> = {
  // A value that was set at the vendor came from no variable, so the name that a file has ready for it does not count.
  normalise: (value) => (isSecret(value) && value.version === 0 ? { version: 0 } : value),
  describe: (changes, wording) => changes.flatMap((change) => describeChange(change, wording) ?? []),
};

/** A field that is always a secret, or `null` for none. */
export function secret(description: string): Field<Secret | null, Secret | null> {
  const schema = s.confidential(s.either([secretSchema, s.nothing()], `${description} It is ${FORM}, or null.`));
  return field<Secret | null>(schema, null, { ...secretSpec, conceals: () => true, sensitive: newVariable });
}

/** A web address that data is sent to. It can be given as a secret. `data` says what is sent. */
export function address(
  description: string,
  data: string,
  options?: FieldOptions<string | Secret>,
): Field<string | Secret, string | Secret> {
  const schema = s.either([s.text(), secretSchema], `${description} It is a URL or, if that is secret, ${FORM}.`);
  return field(s.confidential(schema), '', {
    ...secretSpec,
    conceals: (value) => typeof value === 'string' && mayHoldCredential(value),
    sensitive: ({ after }) => (after ? say`It would send ${plain(data)} to ${addressText(after)}.` : undefined),
    decode(written, at) {
      if (typeof written !== 'string' || (written === '' && !options?.required)) return written;
      if (isCredential(written)) at.error('This URL is a credential, so a file must not hold it.', WAY_OUT);
      else if (!/^https?:\/\/\S+$/i.test(written)) at.error('This is not a URL.', 'Start it with https://.');
      return written;
    },
    ...options,
  });
}

const SECRET_SETTING = /(key|token|secret|password|credentials?)$/i;
/** The secret settings of the services that LaunchDarkly supports. A name close to one of these is a misspelling. */
const KNOWN_SECRETS = [
  ...['apiKey', 'apiToken', 'accessToken', 'secretToken', 'ingestionKey', 'integrationKey', 'policyKey', 'writeKey'],
  ...['token', 'secret', 'password'],
];
const ADDRESS_SETTING = /(url|uri|domain|host|endpoint)$/i;
/** The services whose `url` lets anyone post to a channel. */
const CHATS = ['slack', 'msteams', 'mattermost'];
const MASK = /[*•]{3}/;

function isSecretSetting(name: string, { type }: JsonObject): boolean {
  return SECRET_SETTING.test(name) || (name === 'url' && CHATS.some((chat) => chat === type));
}

/** The settings of a connection to another service, which the resource's `type` names. A file owns them one by one. */
export function serviceConfig(description: string, data: string): Field<JsonObject, JsonObject> {
  return field(
    s.confidential(
      s.anyObject(
        `${description} A secret among them is ${FORM}. Put quotes around a text that has a comma, or looks like a number.`,
      ),
    ),
    {},
    {
      ...secretSpec,
      shape: 'entries',
      required: true,
      conceals: (value: Json, fields, name = '') =>
        isSecretSetting(name, fields) ||
        (typeof value === 'string' && (MASK.test(value) || (/^\w+:\/\//.test(value) && mayHoldCredential(value)))),
      sensitive: (change) => redirection(change, data),
      decode(written, at, { document }) {
        for (const [name, value] of Object.entries(written)) {
          // In `{ apiKey:VALUE }` the value is part of the name, so the name is not quoted either.
          if (/[:=\s]/.test(name)) at.error('The name of a setting has its value in it.', 'Put ": " between the two.');
          else checkSetting(name, value, isSecretSetting(name, document), at.at(name));
        }
        return written;
      },
    },
  );
}

function checkSetting(name: string, value: Json | undefined, mustBeSecret: boolean, at: Cursor): void {
  if (value == null || value === '' || (isSecret(value) && value.version >= 0)) return;
  const meant = KNOWN_SECRETS.find((known) => distance(folded(known), folded(name)) <= 2);
  if (mustBeSecret || (typeof value === 'string' && isCredential(value))) {
    at.error('This setting is a secret, so a file can only name its variable.', WAY_OUT);
  } else if (meant !== undefined && typeof value === 'string') {
    at.error(`This looks like a misspelling of ${meant}, which is a secret.`, WAY_OUT);
  } else if (namesVariable(value)) {
    at.error(`A secret must be a whole setting, whose variable starts with ${SECRET_PREFIX}.`, `Write ${FORM}.`);
  }
}

function namesVariable(value: Json | undefined): boolean {
  return isList(value)
    ? value.some(namesVariable)
    : isObject(value) && ('env' in value || Object.values(value).some(namesVariable));
}

/** Any setting may decide where the data ends up, and the stored secrets go there too. Only a rotation is routine. */
function redirection({ item = '', before, after }: EntryChange, data: string): Sentence | undefined {
  if (after && ADDRESS_SETTING.test(item)) {
    return say`It would send ${plain(data)}, and any secret in its config, to ${addressText(after)}.`;
  }
  if (isSecret(after)) return newVariable({ before, after });
  return say`Its config says where it sends ${plain(data)}.`;
}

/** A variable that was meant for one service must not reach another unnoticed. */
function newVariable({ before, after }: Transition<Json>): Sentence | undefined {
  if (!isSecret(after) || (isSecret(before) && before.version > 0 && before.env === after.env)) return undefined;
  return say`It would be given the secret in ${after.env}.`;
}

function addressText(value: Json): Sentence {
  return isSecret(value) ? say`the address in ${value.env}` : say`${valueText(value)}`;
}

function describeChange({ item, before, after }: EntryChange, { label, is, goes }: Wording): Sentence | undefined {
  const subject = item === undefined ? label : say`${label} ${item}`;
  if (before === undefined) return after == null || after === '' ? undefined : say`${subject}: ${textOf(after)}`;
  if (isSecret(before) && isSecret(after) && before.env === after.env && before.version * after.version > 0) {
    return say`${subject} ${is} rotated from ${after.env}: version ${before.version} to ${after.version}`;
  }
  return say`${subject} ${goes} from ${textOf(before)} to ${textOf(after)}`;
}

function textOf(value: Json | undefined): Sentence {
  if (value == null || value === '') return plain('nothing');
  if (!isSecret(value)) return say`${valueText(value)}`;
  return value.version === 0 ? plain('a hidden value') : say`the secret in ${value.env}, version ${value.version}`;
}
