import { own } from '../../model/json.ts';
import { FlagplanError } from '../../model/problems.ts';
import type { Adapter, Connection, Provider } from '../provider.ts';
import { aiAdapters } from './ai/index.ts';
import { findWithdrawals, withdraw } from './approvals/requests.ts';
import { flagAdapter } from './flags/adapter.ts';
import { readUsage } from './flags/usage.ts';
import { readHistory } from './history.ts';
import { peopleAdapters } from './people/index.ts';
import { scheduleNotes } from './schedules.ts';
import { segmentAdapter } from './segments/adapter.ts';
import { Session } from './session.ts';

export function connect(connection: Connection): Provider {
  const session = new Session(connection);
  const adapters: Record<string, Adapter> = {
    flag: flagAdapter(session),
    segment: segmentAdapter(session),
    ...aiAdapters(session),
    ...peopleAdapters(session),
  };
  return {
    environments: async () => (await session.environments()).map(({ key, critical }) => ({ key, critical })),
    adapter(kind) {
      const adapter = own(adapters, kind);
      if (!adapter) throw new FlagplanError(`LaunchDarkly has no resources of the kind "${kind}".`);
      return adapter;
    },
    history: (address, since) => readHistory(session, address, since),
    usage: (environment) => readUsage(session, environment),
    async pendingChanges(query) {
      const [notes, withdrawals] = await Promise.all([scheduleNotes(session, query), findWithdrawals(session, query)]);
      return { notes, withdrawals };
    },
    withdraw: ({ id }) => withdraw(session, id),
    now: () => session.http.now(),
    close: () => session.http.close(),
  };
}
