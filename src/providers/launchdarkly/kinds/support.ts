import type { JsonObject } from '../../../model/json.ts';
import type { Kind } from '../../../model/kind.ts';
import type { Declared, FieldPath, Live, Unit } from '../../../model/resource.ts';
import type { Adapter } from '../../provider.ts';
import type { Session } from '../session.ts';

/** Something in a document that LaunchDarkly would reject. */
export interface FieldError extends FieldPath {
  readonly message: string;
  readonly hint: string;
}

/** One version of a resource in the audit log. */
export type Logged = Omit<Live, 'native'>;

/** All that flagplan knows about one kind at LaunchDarkly. */
export interface KindSupport {
  readonly kind: Kind;
  /** Its name in the audit log and in approval settings. By default, the kind's own. */
  readonly resourceType?: string;
  /** Gives the id by which the audit log knows a resource, where that is not its key. */
  readonly auditId?: (session: Session, key: string) => Promise<string | undefined>;
  /**
   * For a kind whose ids LaunchDarkly chooses: the specifier under which the audit log has a resource, if that is known.
   * An entry's description can quote a secret of such a kind, so only its actions are shown.
   */
  readonly boundSpecifier?: (session: Session, key: string) => Promise<string | undefined>;
  /** Tells its entries from its parent's, where they have the same specifier. */
  readonly ownActions?: RegExp;
  /** Set if its routes take no comment, so that the audit log cannot show which changes are ours. */
  readonly unsigned?: true;
  /** Decodes one unit of the resource as an audit entry's detail shows it. Undefined if it has another shape. */
  readonly decodeLogged?: (
    session: Session,
    version: JsonObject,
    unit: Unit,
  ) => Promise<Logged | undefined> | Logged | undefined;
  /** Set if its keys and tags follow the rules for those of flags. */
  readonly hasStrictKeys?: true;
  /** Checks a document, with no request. `declared` holds the documents of every kind. */
  readonly check?: (resource: Declared, declared: readonly Declared[]) => FieldError[];
  readonly adapter: (session: Session) => Adapter;
}
