// What fact tables and fact metrics have in common. Only the bulk import lets a caller choose an id, so it does the
// creating. An update is a POST to the resource, and archiving is an update.
import type { JsonObject } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { type HttpClient, path, type Path, type Request } from '../http/index.ts';
import type { Mapping } from '../mapping.ts';
import { readList, refusedWith, writable } from './api.ts';
import { ProjectScope } from './project-scope.ts';
import type { Session } from './session.ts';

export type Fact = JsonObject & {
  readonly id: string;
  readonly projects?: readonly string[];
  readonly archived?: boolean;
};

export type WireColumn = JsonObject & { readonly factTableId: string };

export type WireFactMetric = Fact & {
  readonly metricType: string;
  readonly numerator?: WireColumn | null;
  readonly denominator?: WireColumn | null;
};

interface FactRoutes {
  readonly path: Path;
  /** What replies call one of them. A list has an `s` more. */
  readonly name: string;
  /** What GrowthBook puts before a key, to make the id. */
  readonly prefix: string;
}

export const FACT_TABLES: FactRoutes = { path: path`/api/v1/fact-tables`, name: 'factTable', prefix: '' };
export const FACT_METRICS: FactRoutes = { path: path`/api/v1/fact-metrics`, name: 'factMetric', prefix: 'fact__' };

const LONGEST_DETECTION_MS = 120_000;

/** All of the organisation's, archived ones too. */
export function readFacts<T extends Fact>({ http }: Session, routes: FactRoutes): Promise<T[]> {
  return readList<T>(http, { path: routes.path, name: `${routes.name}s` }, ({ id }) => id);
}

/** `encode` finishes a body whose fields have the vendor's names. */
export function factMapping<R extends Resource, Native extends Fact>(
  session: Session,
  routes: FactRoutes,
  encode: (body: JsonObject, target: R) => JsonObject | Promise<JsonObject>,
): Mapping<R, Native> {
  const scope = session.shared(ProjectScope);
  const keyOf = ({ id }: Fact): string => (id.startsWith(routes.prefix) ? id.slice(routes.prefix.length) : id);
  const post = (to: Path, body: JsonObject): Request => ({ method: 'POST', path: to, body });
  return {
    ...writable<Native>(session.http, routes.path, routes.name),
    list: async () => scope.ours(await readFacts<Native>(session, routes)),
    get: async (keys) => (await readFacts<Native>(session, routes)).filter((each) => keys.includes(keyOf(each))),
    keyOf,
    idOf: ({ id }) => id,
    async creation(target, { archived, ...given }) {
      const id = routes.prefix + target.key;
      // The bulk import would lock it against edits in the UI. Those are drift, as they are for a flag.
      const data = await scope.encode(await encode({ name: target.key, ...given, managedBy: '' }, target));
      return [
        post(path`/api/v1/bulk-import/facts`, { [`${routes.name}s`]: [{ id, data }] }),
        ...(archived ? [post(path`${routes.path}/${id}`, { archived })] : []),
      ];
    },
    update: async ({ path: own, target, changed }) =>
      Object.keys(changed).length === 0 ? [] : [post(own, await scope.encode(await encode(changed, target)))],
  };
}

/**
 * Sends a metric, again if need be. GrowthBook runs a new table's SQL in the background to find its columns, and until
 * then refuses a metric that names one.
 */
export async function onceDetected<T>(http: HttpClient, send: () => Promise<T>): Promise<T> {
  const deadline = http.now() + LONGEST_DETECTION_MS;
  for (let attempt = 1; ; attempt++) {
    try {
      return await send();
    } catch (error) {
      if (!refusedWith(error, /still being detected/) || http.now() > deadline) throw error;
      await http.backOff(attempt);
    }
  }
}
