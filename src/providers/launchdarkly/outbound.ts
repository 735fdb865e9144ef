// What webhooks, integrations, destinations and triggers share: ids of LaunchDarkly's choosing, and lists with no pages.
import { addressOf } from '../../model/address.ts';
import { equal, isObject, type JsonObject, own, unique } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import type { BoundMapping } from '../bound/adapter.ts';
import { hasStatus } from '../errors.ts';
import type { Path, Request } from '../http/index.ts';
import type { Update } from '../mapping.ts';
import { itemsOf } from './api.ts';
import { send } from './collection.ts';
import type { KindSupport } from './kinds/support.ts';
import { assign, pointer } from './patch.ts';
import type { Session } from './session.ts';

export interface Identified {
  readonly _id: string;
}

export function byId<Native extends Identified>(
  session: Session,
): Pick<BoundMapping<Resource, Native>, 'idOf' | 'send' | 'isGone'> {
  return {
    idOf: ({ _id }) => _id,
    send: (request, context) => send<Native>(session, request, context),
    isGone: (error) => hasStatus(error, 404),
  };
}

/** The list of a parent, which is empty while the parent does not exist. */
export async function listOfParent<Native>({ http }: Session, route: Path): Promise<Native[]> {
  const reply = await http.find(route);
  return reply === undefined ? [] : itemsOf<Native>(reply, route);
}

/** A bare JSON patch. `config` is written setting by setting, since its secrets were read as masks. */
export function settingsPatch({ path, live, changed: { config, ...others } }: Update<Resource, object>): Request[] {
  const native = live.native as JsonObject;
  const [before = {}, after = before, stored] = [live.fields.config, config, native.config].map((each) =>
    isObject(each) ? each : undefined,
  );
  const settings = unique([...Object.keys(before), ...Object.keys(after)]).filter(
    (name) => !equal(own(before, name), own(after, name)),
  );
  const body = [
    ...Object.entries(others).flatMap(([name, value]) => assign(pointer(name), own(native, name), value ?? undefined)),
    ...settings.flatMap((name) => assign(pointer('config', name), own(stored, name), own(after, name))),
  ];
  return body.length === 0 ? [] : [{ method: 'PATCH', path, body }];
}

/** How the audit log knows a resource of this kind: by its id, after whatever it lives in. */
export function loggedById(
  kind: string,
  parentOf: (session: Session) => string = () => '',
): Pick<KindSupport, 'unsigned' | 'boundSpecifier'> {
  return {
    unsigned: true,
    async boundSpecifier(session, key) {
      const id = (await session.connection.roster()).idOf(addressOf({ kind, key }));
      return id && `${parentOf(session)}${kind}/${id}`;
    },
  };
}
