import { addressOf } from '../../../model/address.ts';
import type { Path, Query } from '../../http/index.ts';
import { type Inspector, type Leftover, SCRATCH_PREFIX } from '../../inspector.ts';
import { api } from '../api.ts';
import { gatesOf } from '../approvals/gate.ts';
import { unlessGone } from '../dialect.ts';
import { flagPath } from '../flags/wire.ts';
import { segmentPath } from '../segments/wire.ts';
import type { Session } from '../session.ts';
import { accountChecks } from './account.ts';
import { otherWriterChecks } from './other-writers.ts';
import { RawFlag } from './raw-flag.ts';
import { storageChecks } from './storage.ts';

export function inspectorOf(session: Session): Inspector {
  const { http, project } = session;

  async function scratchKeys(route: Path, query?: Query): Promise<string[]> {
    const found = await session.list<{ key: string }>(route, { size: 50, query, keyOf: ({ key }) => key });
    return found.map(({ key }) => key).filter((key) => key.startsWith(SCRATCH_PREFIX));
  }

  const leftover = (kind: string, key: string, path: Path, environment?: string): Leftover => ({
    ...{ key, address: addressOf({ kind, key }, environment) },
    delete: () => unlessGone(http.write({ method: 'DELETE', path })),
  });

  return {
    accountChecks: accountChecks(session),
    writeChecks: [...storageChecks(session), ...otherWriterChecks(session)],
    async gatedKinds(environment) {
      const kinds = ['flag', 'segment'];
      const gates = await Promise.all(
        kinds.map((kind) => gatesOf(session, { address: addressOf({ kind, key: 'any' }) })),
      );
      return kinds.filter((_, index) => gates[index]?.includes(environment));
    },
    isOn: async (key, environment) => (await new RawFlag(session, key, environment).targeting()).on,
    turn: (key, environment, isOn) =>
      new RawFlag(session, key, environment).instruct({ kind: isOn ? 'turnFlagOn' : 'turnFlagOff' }),
    async leftovers(environments) {
      const search = `query:${SCRATCH_PREFIX}`;
      const flags = ['', ',state:archived', ',state:deprecated'].map((state) =>
        scratchKeys(api`/flags/${project}`, { filter: search + state }),
      );
      const segments = environments.map(async (environment) => {
        const keys = await scratchKeys(api`/segments/${project}/${environment}`);
        return keys.map((key) => leftover('segment', key, segmentPath(project, key, environment), environment));
      });
      const [flagKeys, ofSegments] = await Promise.all([Promise.all(flags), Promise.all(segments)]);
      const ofFlags = [...new Set(flagKeys.flat())].map((key) => leftover('flag', key, flagPath(project, key)));
      return [...ofFlags, ...ofSegments.flat()];
    },
  };
}
