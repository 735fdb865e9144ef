import { FlagplanError } from '../../model/problems.ts';
import { say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { unlessItFails } from '../errors.ts';
import type { Connection, Provider } from '../provider.ts';
import { approvalRulesOf } from './approvals/gate.ts';
import { findWithdrawals, withdraw } from './approvals/requests.ts';
import { withinContainers } from './containers.ts';
import { readUsage } from './flags/usage.ts';
import { readDeletions } from './history/deletions.ts';
import { readHistory } from './history/index.ts';
import { SUPPORTED, supportOf } from './kinds/index.ts';
import { withinLimits } from './limits.ts';
import { scheduleNotes } from './schedules.ts';
import { Session } from './session.ts';
import { ViewReader } from './views/read.ts';

const UNREAD_REQUESTS: Note = {
  level: 'warning',
  message: say`The approval requests could not be read, so none is shown as filed, and none is withdrawn.`,
};

export function connect(connection: Connection): Provider {
  const session = new Session(connection, (kind) => supportOf(kind)?.resourceType ?? kind);
  const adapters = new Map(
    SUPPORTED.map(({ kind, adapter }) => [
      kind.name,
      withinContainers(session, kind, withinLimits(session, adapter(session))),
    ]),
  );
  return {
    environments: async () => (await session.environments()).map(({ key, critical }) => ({ key, critical })),
    hasProject: () => session.hasProject(),
    approvalRules: () => approvalRulesOf(session),
    adapter(kind) {
      const adapter = adapters.get(kind);
      if (!adapter) throw new FlagplanError(`LaunchDarkly has no resources of the kind "${kind}".`);
      return adapter;
    },
    history: (address, since, { exact = false } = {}) => unlessItFails(readHistory(session, address, since, exact)),
    deletions: (addresses, since) => readDeletions(session, addresses, since),
    usage: (environment) => readUsage(session, environment),
    async pendingChanges(query) {
      const [schedules, withdrawals] = await Promise.all([
        scheduleNotes(session, query),
        unlessItFails(findWithdrawals(session, query)),
      ]);
      const notes = [...schedules, ...session.shared(ViewReader).notes(), ...(withdrawals ? [] : [UNREAD_REQUESTS])];
      return { notes, withdrawals: withdrawals ?? [] };
    },
    withdraw: ({ id }) => withdraw(session, id),
    roundedIn: (value) => session.http.longIntegers.roundedIn(JSON.stringify(value)),
    inspector: async () => (await import('./doctor/index.ts')).inspectorOf(session),
    awaitRoom: (write) => session.http.awaitRoom(write),
    withoutWriting: (work) => session.http.withoutWriting(work),
    now: () => session.http.now(),
    close: () => session.http.close(),
  };
}
