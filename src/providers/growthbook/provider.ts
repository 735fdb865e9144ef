import { parseAddress } from '../../model/address.ts';
import { own } from '../../model/json.ts';
import { FlagplanError } from '../../model/problems.ts';
import { isNamedLikeProduction } from '../../model/resource.ts';
import type { Adapter, Connection, Provider } from '../provider.ts';
import { ifPermitted } from './api.ts';
import { Drafts } from './drafts.ts';
import { FlagAdapter } from './flags/adapter.ts';
import { FeatureWriter } from './flags/writer.ts';
import { flagHistory, segmentHistory } from './history.ts';
import { memberAdapter } from './people/members.ts';
import { teamAdapter } from './people/teams.ts';
import { SegmentAdapter } from './segments/adapter.ts';
import { GroupWriter } from './segments/writer.ts';
import { Session } from './session.ts';
import { namesakesIn, withdraw, withdrawalsIn } from './pending-changes.ts';

const HISTORIES = { flag: flagHistory, segment: segmentHistory };

export function connect(connection: Connection): Provider {
  const session = new Session(connection);
  const drafts = new Drafts(session);
  const features = new FeatureWriter(session, drafts);
  const adapters: Record<string, Adapter> = {
    flag: new FlagAdapter(session, features),
    segment: new SegmentAdapter(session, new GroupWriter(session, drafts, features)),
    member: memberAdapter(session.http),
    team: teamAdapter(session),
  };

  return {
    async environments() {
      const { environments } = await session.project();
      return environments.map((key) => ({ key, critical: isNamedLikeProduction(key) }));
    },
    adapter(kind) {
      const adapter = own(adapters, kind);
      if (!adapter) throw new FlagplanError(`GrowthBook has nothing of the kind "${kind}".`);
      return adapter;
    },
    async history(address, since) {
      const { kind, key, environment } = parseAddress(address);
      const read = own(HISTORIES, kind);
      return read && ifPermitted(read(session, key, environment, since));
    },
    // SDKs evaluate flags by themselves, and the API does not say which ones they asked for.
    usage: () => Promise.resolve(undefined),
    async pendingChanges(query) {
      return { notes: await namesakesIn(session, query), withdrawals: await withdrawalsIn(session, drafts, query) };
    },
    withdraw: (withdrawal) => withdraw(drafts, withdrawal),
    now: () => session.http.now(),
    close: () => session.http.close(),
  };
}
