import type { Kind } from '../../../model/kind.ts';
import type { LoggedEdit, Unit } from '../../../model/resource.ts';
import type { Adapter } from '../../provider.ts';
import type { Session } from '../session.ts';

/** The arguments of `Provider.history`. */
export interface HistoryQuery {
  readonly key: string;
  readonly environment: Unit;
  readonly since: number;
  readonly exact: boolean;
}

/** How flagplan reads and writes one kind at GrowthBook. What its documents may not say is in capabilities.ts. */
export interface KindSupport {
  readonly kind: Kind;
  /** Set if the API cannot create one. It tells the user what to do instead. */
  readonly cannotCreate?: string;
  /** Reads who changed a resource, where GrowthBook records that. */
  readonly history?: (session: Session, query: HistoryQuery) => Promise<LoggedEdit[] | undefined>;
  readonly adapter: (session: Session) => Adapter;
}
