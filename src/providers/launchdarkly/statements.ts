import type { Statement } from '../../kinds/statements.ts';
import { unique } from '../../model/json.ts';

const LISTS = ['actions', 'notActions', 'resources', 'notResources'] as const;

/** The statements of a role or of a filter, without the empty lists that a reply may have. */
export function decodeStatements(wire: readonly Statement[] | null | undefined): Statement[] {
  return (wire ?? []).map((statement) => {
    const lists = LISTS.flatMap((list) => (statement[list]?.length ? [[list, unique(statement[list])] as const] : []));
    return { effect: statement.effect, ...Object.fromEntries(lists) };
  });
}
