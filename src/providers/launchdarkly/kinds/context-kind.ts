import { contextKindKind } from '../../../kinds/platform/context-kind.ts';
import { DEFAULT_CONTEXT_KIND } from '../../../kinds/targeting/types.ts';
import type { JsonObject } from '../../../model/json.ts';
import { path, type Request } from '../../http/index.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { api, itemsOf, revision } from '../api.ts';
import { writable } from '../collection.ts';
import { ifPermitted } from '../dialect.ts';
import { needingEnterprise } from '../enterprise.ts';
import { experimentUnitRequests, readExperimentUnits, whyStillAvailable } from '../experiment-units.ts';
import type { KindSupport } from './support.ts';

type WireKind = {
  readonly key: string;
  readonly name: string;
  readonly version: number;
  readonly hideInTargeting?: boolean;
  readonly archived?: boolean;
};

/** The list shows a write up to five seconds late. The waits between this many reads add up to three times that. */
const MOST_READS = 7;

export const contextKind: KindSupport = {
  kind: contextKindKind,
  unsigned: true,
  adapter(session) {
    const route = api`/projects/${session.project}/context-kinds`;
    const list = async (): Promise<WireKind[]> => itemsOf<WireKind>(await session.http.get(route), route);
    const collection = writable<WireKind>(session, route);
    const upsert = (key: string, body: JsonObject): Request => ({ method: 'PUT', path: path`${route}/${key}`, body });

    /** The reply to a write holds nothing, so this waits until the list shows a version after `known`. */
    async function newerThan(known: number, key: string | undefined): Promise<WireKind | undefined> {
      for (let read = 1; read < MOST_READS; read++) {
        const found = (await list()).find((each) => each.key === key);
        if (found && found.version > known) return found;
        await session.http.backOff(read);
      }
      return undefined;
    }

    const adapter = restAdapter(contextKindKind, {
      ...collection,
      list,
      decode: ({ archived, hideInTargeting }) => ({ archived: archived ?? hideInTargeting ?? false }),
      async readMore(kinds) {
        if (kinds.length === 0) return [];
        // An account without experiments can still manage its kinds, as long as no file says `experiments`.
        const hints = await session.connection.hints;
        const isOwned = hints.some(({ kind, fields }) => kind === contextKindKind.name && 'experiments' in fields);
        const reading = readExperimentUnits(session);
        const units = (await (isOwned ? reading : ifPermitted(reading))) ?? [];
        return kinds.map(({ key }) => ({ experiments: units.some((unit) => unit.randomizationUnit === key) }));
      },
      metadata: ({ key, version }) => ({ revision: revision(version), builtIn: key === DEFAULT_CONTEXT_KIND }),
      creation: async ({ key, fields: { name = key, description, archived, experiments } }) => [
        upsert(key, { name, description, archived: archived || undefined }),
        ...(experiments ? await experimentUnitRequests(session, key, true) : []),
      ],
      async update({ live, changed: { experiments, ...own } }) {
        const writes = Object.keys(own).length > 0 ? [upsert(live.key, { name: live.native.name, ...own })] : [];
        if (experiments === true) return [...writes, ...(await experimentUnitRequests(session, live.key, true))];
        // A list that names an archived kind could not be written back, so the kind leaves it first.
        const leaves = experiments === false || (own.archived === true && live.fields.experiments === true);
        return leaves ? [...(await experimentUnitRequests(session, live.key, false)), ...writes] : writes;
      },
      afterWrite: (_reply, { live, target, changes }) =>
        changes.every(({ field }) => field === 'experiments')
          ? undefined
          : newerThan(live?.native.version ?? 0, target?.key),
      refusal: (edit, purpose) => whyStillAvailable(session, edit, purpose),
    });
    return needingEnterprise('experiments', adapter);
  },
};
