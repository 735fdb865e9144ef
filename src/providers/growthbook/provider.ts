import { parseAddress } from '../../model/address.ts';
import { FlagplanError } from '../../model/problems.ts';
import { isNamedLikeProduction } from '../../model/resource.ts';
import { unlessItFails } from '../errors.ts';
import type { Connection, Provider } from '../provider.ts';
import { Drafts } from './drafts.ts';
import { inferDeletions } from './history/deletions.ts';
import { SUPPORTED } from './kinds/index.ts';
import { Session } from './session.ts';
import { catalogueOf } from './segments/catalogue.ts';
import { standingWarnings } from './segments/standing-warnings.ts';
import { withdraw, withdrawalsIn } from './pending-changes.ts';

export function connect(connection: Connection): Provider {
  const session = new Session(connection);
  const drafts = session.shared(Drafts);
  const adapters = new Map(SUPPORTED.map(({ kind, adapter }) => [kind.name, adapter(session)]));

  return {
    async environments() {
      const { environments } = await session.project();
      return environments.map((key) => ({ key, critical: isNamedLikeProduction(key) }));
    },
    hasProject: async () => !(await session.project()).isAbsent,
    async catalogue() {
      const directory = await unlessItFails(session.directory());
      return directory && catalogueOf(directory);
    },
    adapter(kind) {
      const adapter = adapters.get(kind);
      if (!adapter) throw new FlagplanError(`GrowthBook has nothing of the kind "${kind}".`);
      return adapter;
    },
    async history(address, since, { exact = false } = {}) {
      const { kind, key, environment } = parseAddress(address);
      const read = SUPPORTED.find((each) => each.kind.name === kind)?.history;
      return read && unlessItFails(read(session, { key, environment, since, exact }));
    },
    deletions: (addresses) => inferDeletions(session, addresses),
    // SDKs evaluate flags by themselves, and the API does not say which ones they asked for.
    usage: () => Promise.resolve(undefined),
    async pendingChanges(query) {
      return {
        notes: await standingWarnings(session, query),
        withdrawals: await withdrawalsIn(session, drafts, query),
      };
    },
    withdraw: (withdrawal) => withdraw(drafts, withdrawal),
    inspector: async () => (await import('./doctor/index.ts')).inspectorOf(session),
    awaitRoom: (write) => session.http.awaitRoom(write),
    withoutWriting: (work) => session.http.withoutWriting(work),
    now: () => session.http.now(),
    close: () => session.http.close(),
  };
}
