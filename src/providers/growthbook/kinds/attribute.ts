import { attributeKind, BUILT_IN_ATTRIBUTES, takesValues } from '../../../kinds/platform/attribute.ts';
import { isList, isObject, type JsonObject, unique } from '../../../model/json.ts';
import { listed, say } from '../../../model/sentence.ts';
import { path } from '../../http/index.ts';
import { partialUpdate } from '../../mapping.ts';
import { followUp } from '../../provider.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { refusedWith, writable } from '../api.ts';
import { usersOfAttribute } from '../conditions/attribute-users.ts';
import { needingLicence } from '../licence.ts';
import type { Attribute } from '../native.ts';
import { ProjectScope } from '../project-scope.ts';
import { inSettings } from '../settings.ts';
import type { KindSupport } from './support.ts';

const ATTRIBUTES = path`/api/v1/attributes`;

export const attribute: KindSupport = {
  kind: attributeKind,
  adapter(session) {
    const scope = session.shared(ProjectScope);
    const collection = writable<Attribute>(session.http, ATTRIBUTES, 'attribute');
    const all = async (): Promise<Attribute[]> => [...(await session.readAttributes()).values()];
    const encode = (body: JsonObject): Promise<JsonObject> =>
      scope.encode({ ...body, enum: isList(body.enum) ? (body.enum as readonly string[]).join(',') : undefined });

    const adapter = restAdapter(attributeKind, {
      ...collection,
      list: async () => scope.ours(await all()),
      get: async (keys) => (await all()).filter(({ property }) => keys.includes(property)),
      keyOf: ({ property }) => property,
      renamed: { type: 'datatype', identifier: 'hashAttribute', values: 'enum' },
      decode: ({ datatype, enum: values }) => ({
        values: takesValues(datatype) ? unique((values ?? '').split(',').flatMap((each) => each.trim() || [])) : [],
      }),
      readMore: (natives) => Promise.all(natives.map((each) => scope.decode('attribute', each.property, each))),
      metadata: ({ property }) => ({ builtIn: BUILT_IN_ATTRIBUTES.includes(property) }),
      create: ({ key }, given) => encode({ property: key, ...given }),
      update: async ({ path: own, changed }) => partialUpdate('PUT', own, await encode(changed)),
      // An archived attribute keeps its type, in which its saved groups are still served. A deleted one does not.
      remove: ({ path: own }) => partialUpdate('PUT', own, { archived: true }),
      async send(request, context) {
        try {
          return await collection.send(request, context);
        } catch (error) {
          // The list leaves out archived attributes, so only this refusal shows that there is one to restore.
          if (!refusedWith(error, /already exists/i) || !isObject(request.body)) throw error;
          const { property, ...given } = request.body;
          const own = path`${ATTRIBUTES}/${property as string}`;
          return await collection.send(
            { method: 'PUT', path: own, body: { ...given, archived: false } },
            followUp(context),
          );
        } finally {
          session.forgetAttributes();
        }
      },
      async refusal(edit, purpose) {
        if (edit.target || !edit.live) return scope.refusal(edit);
        const users = await usersOfAttribute(session, edit.live.key, purpose);
        if (users.length === 0) return undefined;
        return say`It is still used by ${listed(users)}. Remove those uses first, or list it under "unmanaged" to leave it to them.`;
      },
    });
    return needingLicence(session, inSettings(attributeKind, adapter));
  },
};
