import type { Kind } from '../../../model/kind.ts';
import type { Declared, FieldPath } from '../../../model/resource.ts';
import type { Adapter } from '../../provider.ts';
import type { Session } from '../session.ts';

/** Something in a document that LaunchDarkly would reject. */
export interface FieldError extends FieldPath {
  readonly message: string;
  readonly hint: string;
}

/** All that flagplan knows about one kind at LaunchDarkly. */
export interface KindSupport {
  readonly kind: Kind;
  /** Its name in the audit log and in approval settings. By default, the kind's own. */
  readonly resourceType?: string;
  /** Gives the id by which the audit log knows a resource, where that is not its key. */
  readonly auditId?: (session: Session, key: string) => Promise<string | undefined>;
  /** Set if its routes take no comment, so that the audit log cannot show which changes are ours. */
  readonly unsigned?: true;
  /** Set if its keys and tags follow the rules for those of flags. */
  readonly hasStrictKeys?: true;
  /** Checks a document, with no request. `declared` holds the documents of every kind. */
  readonly check?: (resource: Declared, declared: readonly Declared[]) => FieldError[];
  readonly adapter: (session: Session) => Adapter;
}
