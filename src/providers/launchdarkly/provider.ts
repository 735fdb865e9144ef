import { FlagplanError } from '../../model/problems.ts';
import { unlessItFails } from '../errors.ts';
import type { Connection, Provider } from '../provider.ts';
import { findWithdrawals, withdraw } from './approvals/requests.ts';
import { readUsage } from './flags/usage.ts';
import { readDeletions } from './history/deletions.ts';
import { readHistory } from './history/index.ts';
import { SUPPORTED, supportOf } from './kinds/index.ts';
import { scheduleNotes } from './schedules.ts';
import { Session } from './session.ts';
import { ViewReader } from './views/read.ts';

export function connect(connection: Connection): Provider {
  const session = new Session(connection, (kind) => supportOf(kind)?.resourceType ?? kind);
  const adapters = new Map(SUPPORTED.map(({ kind, adapter }) => [kind.name, adapter(session)]));
  return {
    environments: async () => (await session.environments()).map(({ key, critical }) => ({ key, critical })),
    adapter(kind) {
      const adapter = adapters.get(kind);
      if (!adapter) throw new FlagplanError(`LaunchDarkly has no resources of the kind "${kind}".`);
      return adapter;
    },
    history: (address, since, { exact = false } = {}) => unlessItFails(readHistory(session, address, since, exact)),
    deletions: (addresses, since) => readDeletions(session, addresses, since),
    usage: (environment) => readUsage(session, environment),
    async pendingChanges(query) {
      const [notes, withdrawals] = await Promise.all([scheduleNotes(session, query), findWithdrawals(session, query)]);
      return { notes: [...notes, ...session.shared(ViewReader).notes()], withdrawals };
    },
    withdraw: ({ id }) => withdraw(session, id),
    now: () => session.http.now(),
    close: () => session.http.close(),
  };
}
