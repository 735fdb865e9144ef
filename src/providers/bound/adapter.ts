// The adapter for a simple kind whose ids the vendor chooses. It is `restAdapter`, with the roster to say which key each
// resource has, and with secrets kept out of everything but the request that writes them.
import type { SimpleKind } from '../../kinds/define.ts';
import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import { canonical, equal, groupBy, type Json, unique } from '../../model/json.ts';
import type { Fields, Live, Resource } from '../../model/resource.ts';
import { plain, say, type Sentence, series } from '../../model/sentence.ts';
import { Refusal, VendorError } from '../errors.ts';
import type { HttpClient, Path } from '../http/index.ts';
import type { Mapping } from '../mapping.ts';
import { type Adapter, type Connection, type Edit, followUp, type WriteContext } from '../provider.ts';
import { failedReadBack, type RestAdapter, restAdapter } from '../rest-adapter.ts';
import { keysFor } from './matching.ts';
import { concealed, secretsIn, withNameMasked, withSecretsAs, writtenSecrets } from './secrets.ts';
import { adoptionNotes, doubtRefusal } from './wording.ts';

type FieldName<R extends Resource> = keyof R['fields'] & string;
type Shared = 'send' | 'isGone' | 'renamed' | 'readMore' | 'create' | 'update' | 'afterwards' | 'refusal' | 'notes';

/** A request that it builds holds a `Secret` where the value belongs. */
export interface BoundMapping<R extends Resource, Native> extends Pick<Mapping<R, Native>, Shared> {
  /** The fields that need more than copying. Unlike a live resource's, they still hold the values of secrets. */
  readonly decode?: (native: Native) => Fields;
  readonly idOf: (native: Native) => string;
  /** The collection that holds a resource with these fields. */
  readonly routeOf: (fields: R['fields']) => Path;
  /** The fields that name a resource's parent, if each parent has a list of its own. */
  readonly parent?: readonly FieldName<R>[];
  /** Every parent that there may be, for `import`. Other commands look only where a document or a record points. */
  readonly everyParent?: () => Promise<readonly R['fields'][]>;
  readonly list: (parent: R['fields']) => Promise<Native[]>;
  /** False for one that is not the folder's business, unless the ledger says that it is. */
  readonly isInScope?: (fields: R['fields']) => boolean;
  /** Lists of fields by which a document recognises its resource when the ledger has no id. One list is enough. */
  readonly traits: readonly (readonly FieldName<R>[])[];
  /** What `import` makes a key from. By default, the name. */
  readonly labelOf?: (fields: R['fields']) => string;
  /** The credentials that the vendor made for it. No field holds them, and no error may quote them. */
  readonly minted?: (native: Native) => readonly (string | undefined)[];
}

export function boundAdapter<R extends Resource, Native extends object>(
  { http, connection }: { readonly http: HttpClient; readonly connection: Connection },
  kind: SimpleKind<R>,
  mapping: BoundMapping<R, Native>,
): Adapter<R, Native> {
  const { idOf, parent: parentFields = [], labelOf = ({ name }) => (typeof name === 'string' ? name : '') } = mapping;
  const parentOf = (fields: R['fields']): R['fields'] =>
    Object.fromEntries(parentFields.map((field) => [field, fields[field]]));
  const hide = (value: Json | undefined): void => void (typeof value === 'string' && http.hide(value));
  const rest = (more: Partial<Mapping<R, Native>>): RestAdapter<R, Native> =>
    restAdapter(kind, { ...mapping, path: mapping.routeOf, list: () => Promise.resolve([]), ...more });

  /** A name that a file spells out is no secret, and stays as it is so that the two can be compared. */
  async function decode(natives: readonly Native[], keyOf: (native: Native) => string): Promise<Live<R, Native>[]> {
    const roster = await connection.roster();
    const versions = roster.addresses(kind).flatMap((address) => roster.versionsOf(kind, address));
    const declared = new Set(versions.map(({ fields }) => fields.name));
    return (await rest({ keyOf }).toLive(natives)).map((live) =>
      declared.has(live.fields.name) ? live : { ...live, fields: withNameMasked(kind, live.fields) },
    );
  }

  /** Lists the parents that these addresses point to, and `others`. */
  async function read(addresses: readonly Address[], others: readonly R['fields'][] = []): Promise<Live<R, Native>[]> {
    const roster = await connection.roster();
    const parentsAt = (address: Address): R['fields'][] =>
      roster.versionsOf(kind, address).map(({ fields }) => parentOf(fields));
    const parents = groupBy(parentFields.length > 0 ? [...addresses.flatMap(parentsAt), ...others] : [{}], canonical);
    const natives = (await Promise.all([...parents.values()].map(([parent]) => mapping.list(parent)))).flat();
    natives.flatMap((native) => mapping.minted?.(native) ?? []).forEach(hide);

    const listed = (await decode(natives, () => '')).map(({ native, fields }) => ({
      ...{ id: idOf(native), fields, label: labelOf(fields) },
      isInScope: mapping.isInScope?.(fields) ?? true,
    }));
    const inUse = roster.addresses(kind);
    const sought = inUse.filter((address) => parentsAt(address).every((parent) => parents.has(canonical(parent))));
    const holders = await roster.identify(kind, mapping.traits, listed, sought);
    const unfiled = listed.filter(({ id, isInScope }) => isInScope && !holders.has(id));
    const keys = keysFor(kind.name, unfiled, new Set(inUse.map((address) => parseAddress(address).key)));
    for (const [id, address] of holders) keys.set(id, parseAddress(address).key);

    const lives = await decode(
      natives.filter((native) => keys.has(idOf(native))),
      (native) => keys.get(idOf(native)) ?? '',
    );
    return lives.map((live) => {
      const address = addressOf(live);
      const fields = concealed(kind, live, roster.backgroundOf(address), hide);
      roster.setSecrets(address, writtenSecrets(kind, fields));
      return { ...live, fields, id: idOf(live.native), notes: adoptionNotes(kind.noun, address, live, roster) };
    });
  }

  async function get(keys: readonly string[]): Promise<Live<R, Native>[]> {
    if (keys.length === 0) return [];
    const lives = await read(keys.map((key) => addressOf({ kind: kind.name, key })));
    return lives.filter(({ key }) => keys.includes(key));
  }

  const refusal: Mapping<R, Native>['refusal'] = async (edit, purpose) =>
    doubtRefusal(kind.noun, mapping.traits, edit, await connection.roster()) ??
    unknownSecret(edit) ??
    mapping.refusal?.(edit, purpose);

  /** By variable, the values that an edit writes. It throws if one is missing, before anything is sent. */
  function valuesFor({ changes, target }: Edit<R, Native>): Map<string, string> {
    const variables = unique(changes.flatMap(({ after }) => secretsIn(after).map(({ env }) => env)));
    const values = new Map(variables.map((variable) => [variable, connection.secretIn(variable) ?? '']));
    const missing = variables.filter((variable) => values.get(variable) === '');
    if (missing.length > 0) {
      const is = plain(missing.length > 1 ? 'are' : 'is');
      throw new Refusal(
        say`${series(missing)} ${is} not set or empty, so nothing was sent. Give it to apply, and apply again.`,
      );
    }
    // An error may also quote a secret that the vendor holds already, and that it returned as a mask.
    for (const { env } of secretsIn(target?.fields)) hide(connection.secretIn(env));
    return values;
  }

  /**
   * A creation that got no reply can land after the read that missed it. That read found nothing with these traits, so
   * an unfiled resource that has them now comes from the first try.
   */
  async function removeLateTwin(
    created: Live<R, Native>,
    lives: readonly Live<R, Native>[],
    edit: Edit<R, Native>,
    context: WriteContext,
  ): Promise<void> {
    const roster = await connection.roster();
    const isTwin = ({ fields }: Resource): boolean =>
      mapping.traits.some((traits) => traits.every((field) => equal(fields[field], created.fields[field])));
    for (const live of lives.filter((each) => roster.idOf(addressOf(each)) === undefined && isTwin(each)))
      await rest({}).write({ ...edit, live, target: undefined }, followUp(context));
  }

  return {
    get,
    async list(_, { isThorough = false } = {}) {
      const everyParent = isThorough ? await mapping.everyParent?.() : undefined;
      return read((await connection.roster()).addresses(kind), everyParent);
    },

    async preview(edit) {
      const { requests, ...preview } = await rest({ refusal }).preview(edit);
      const shown = requests.map((each) => ({ ...each, body: withSecretsAs(each.body, ({ env }) => `<${env}>`) }));
      return { ...preview, requests: shown };
    },

    async write(edit, context) {
      const { address, changes, live, target } = edit;
      const [roster, values] = [await connection.roster(), valuesFor(edit)];
      const isCreatedAgain = !live && roster.isAwaitingReply(address);
      const send: Mapping<R, Native>['send'] = async (request, sending) => {
        const body = withSecretsAs(request.body, ({ env }) => values.get(env) ?? unplanned(env));
        roster.setUnconfirmed(address, changes);
        const reply = await mapping.send({ ...request, body }, sending).catch((error: unknown) => {
          if (error instanceof VendorError && error.failure !== 'unknown' && !isCreatedAgain)
            roster.setUnconfirmed(address, []);
          throw error;
        });
        const native = live?.native ?? reply;
        const id = native && (idOf(native) as string | undefined);
        if (target && id) roster.bind(address, { id, secrets: writtenSecrets(kind, target.fields) });
        return reply;
      };
      await rest({ send, refusal, afterWrite: () => undefined }).write(edit, context);
      if (!target) roster.unbind(address);
      // A reply can leave out fields, and has its secrets in the open, so the resource is read again.
      const lives = target ? await read([address]).catch(failedReadBack) : [];
      const written = lives.find(({ key }) => key === target?.key);
      if (written && isCreatedAgain) await removeLateTwin(written, lives, edit, context);
      return { status: 'applied', live: written };
    },
  };
}

/** Version 0 stands for a value that flagplan never had, so no update can bring it back. */
function unknownSecret({ live, changes }: Edit): Sentence | undefined {
  const secret = live && changes.flatMap(({ after }) => secretsIn(after)).find(({ version }) => version === 0);
  return (
    secret &&
    say`Version 0 is a value that was set at the vendor, and flagplan does not have it. To write ${secret.env}, raise the version.`
  );
}

function unplanned(variable: string): never {
  throw new Error(`A request holds the secret in ${variable}, which its step does not write.`);
}
