import { type Address, addressOf } from '../../../model/address.ts';
import type { Usage } from '../../../model/resource.ts';
import { api, itemsOf } from '../api.ts';
import type { Session } from '../session.ts';

interface WireStatus {
  readonly name: Usage['status'];
  readonly lastRequested?: string | null;
  readonly _links?: Readonly<Record<string, { readonly href?: string } | undefined>>;
}

export async function readUsage(session: Session, environment: string): Promise<Map<Address, Usage>> {
  const route = api`/flag-statuses/${session.project}/${environment}`;
  const reply = await session.http.get(route);
  const usage = new Map<Address, Usage>();
  for (const { name, lastRequested, _links } of itemsOf<WireStatus>(reply, route)) {
    // A status names its flag only at the end of its links.
    const key = (_links?.parent ?? _links?.self)?.href?.split('/').at(-1);
    const at = Date.parse(lastRequested ?? '');
    if (key) usage.set(addressOf({ kind: 'flag', key }), { status: name, ...(at > 0 && { lastRequested: at }) });
  }
  return usage;
}
