import { addressOf } from '../../../model/address.ts';
import { groupBy, unique } from '../../../model/json.ts';
import { fieldsOf, type Resource, type Unit, unitsOf, withFields } from '../../../model/resource.ts';
import { say } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import { isFailedRead, whyUnread } from '../../errors.ts';
import { MOST_SINGLE_READS } from '../collection.ts';
import { ifPermitted } from '../dialect.ts';
import type { Session } from '../session.ts';
import { type Linkable, readLinked, readViewKeys, readViewsOf, viewsIn } from './links.ts';

/** By the address of a unit. */
type ViewsByUnit = ReadonlyMap<string, readonly string[] | undefined>;

export class ViewReader {
  readonly #session: Session;
  #failure: string | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  /**
   * Adds `views` to the units whose file or record has the field, so that a project without views pays nothing. This
   * read must not stop a turn-off. If it fails, the units keep their recorded views, and `notes` says so.
   */
  async whereOwned<R extends Resource>(resources: readonly R[]): Promise<R[]> {
    const owned: Linkable[] = [];
    for (const resource of resources) {
      const hints = await this.#session.hintsOf(resource);
      owned.push(
        ...linkablesOf(resource).filter(({ environment }) => hints.some((hint) => viewsIn(hint, environment))),
      );
    }
    const reading = this.#session.urgency.isUrgent ? this.#recorded(owned) : this.#read(owned);
    const found = await reading.catch((error: unknown) => {
      if (!isFailedRead(error)) throw error;
      this.#failure = whyUnread(error);
      return this.#recorded(owned);
    });
    return resources.map((resource) => withFound(resource, found));
  }

  /** Adds `views` to every unit, unless the account has no views. */
  async everywhere<R extends Resource>(resources: readonly R[]): Promise<R[]> {
    const found = await ifPermitted(this.#readByView(resources.flatMap(linkablesOf)));
    return resources.map((resource) => (found ? withFound(resource, found) : resource));
  }

  notes(): Note[] {
    if (this.#failure === undefined) return [];
    return [
      { level: 'warning', message: say`Views could not be read, so drift in them is not shown: ${this.#failure}` },
    ];
  }

  #read(units: readonly Linkable[]): Promise<ViewsByUnit> {
    if (units.length > MOST_SINGLE_READS) return this.#readByView(units);
    return byUnit(units, (unit) => readViewsOf(this.#session, unit));
  }

  async #readByView(units: readonly Linkable[]): Promise<ViewsByUnit> {
    const kinds = unique(units.map(({ kind }) => kind));
    const reads = (await readViewKeys(this.#session)).flatMap((view) =>
      kinds.map(async (kind) => (await readLinked(this.#session, view, kind)).map((unit) => ({ unit, view }))),
    );
    const links = groupBy((await Promise.all(reads)).flat(), ({ unit }) => addressOfUnit(unit));
    return new Map(
      units.map(addressOfUnit).map((address) => [address, links.get(address)?.map(({ view }) => view) ?? []]),
    );
  }

  #recorded(units: readonly Linkable[]): Promise<ViewsByUnit> {
    return byUnit(units, async (unit) => viewsIn(await this.#session.recordOf(unit), unit.environment) ?? []);
  }
}

/** A copy of the resource with these views in one of its units. */
export function inViews<R extends Resource>(resource: R, environment: Unit, views: readonly string[] | undefined): R {
  const fields = fieldsOf(resource, environment);
  return views && fields ? withFields(resource, environment, { ...fields, views: views.toSorted() }) : resource;
}

function linkablesOf(resource: Resource): Linkable[] {
  const { kind, key } = resource;
  const units = kind === 'segment' ? Object.keys(resource.environments) : [undefined];
  return units.map((environment) => ({ kind, key, environment }));
}

function addressOfUnit(unit: Linkable): string {
  return addressOf(unit, unit.environment);
}

async function byUnit(
  units: readonly Linkable[],
  read: (unit: Linkable) => Promise<readonly string[]>,
): Promise<ViewsByUnit> {
  return new Map(await Promise.all(units.map(async (unit) => [addressOfUnit(unit), await read(unit)] as const)));
}

function withFound<R extends Resource>(resource: R, found: ViewsByUnit): R {
  if (found.size === 0) return resource;
  return unitsOf(resource).reduce(
    (result, unit) => inViews(result, unit, found.get(addressOf(resource, unit))),
    resource,
  );
}
