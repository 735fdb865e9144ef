import { inBrief } from '../../../kinds/platform/approvals.ts';
import { environmentKind, type EnvironmentSettings } from '../../../kinds/platform/environment.ts';
import { parseAddress } from '../../../model/address.ts';
import { type JsonObject, own } from '../../../model/json.ts';
import { joined, listed, say, type Sentence } from '../../../model/sentence.ts';
import { changingContainers } from '../../containers.ts';
import { unlessItFails } from '../../errors.ts';
import { path, type Request } from '../../http/index.ts';
import { partialUpdate } from '../../mapping.ts';
import type { Adapter, Edit } from '../../provider.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { writable } from '../api.ts';
import { unsentFields } from '../capabilities.ts';
import { needingLicence } from '../licence.ts';
import type { Feature } from '../native.ts';
import { ProjectScope } from '../project-scope.ts';
import { ENVIRONMENTS, type ListedEnvironment, listEnvironments } from '../project.ts';
import { isReviewed, readReviewRules, reviewRequests } from '../review-rules.ts';
import type { Session } from '../session.ts';
import { inSettings } from '../settings.ts';
import { foreignConnectionsIn } from './sdk-connection.ts';
import type { KindSupport } from './support.ts';

export const environment: KindSupport = {
  kind: environmentKind,
  adapter(session) {
    const { http } = session;
    const settingsOf = async ({ shared, approvals, ...others }: JsonObject): Promise<JsonObject> => ({
      ...others,
      projects: shared === undefined ? undefined : shared ? [] : [(await session.project()).id],
    });
    const reviewing = async (key: string, isRequired: boolean): Promise<Request[]> =>
      reviewRequests(http, await session.project(), key, isRequired);

    const adapter = restAdapter(environmentKind, {
      ...writable<ListedEnvironment>(http, ENVIRONMENTS, 'environment'),
      list: async () => session.shared(ProjectScope).ours(await listEnvironments(http)),
      keyOf: ({ id }) => id,
      lacks: unsentFields(environmentKind.name),
      decode: ({ projects }) => ({ shared: !projects?.length }),
      async readMore(natives) {
        if (natives.length === 0) return [];
        const project = await session.project();
        const rules = await readReviewRules(http, project.id);
        // A review rule is the project's, so one that does not exist yet has none to take over.
        return natives
          .map(({ id }) => isReviewed(rules, id))
          .map((required) => ({ approvals: required || !project.isAbsent ? inBrief({ required }) : undefined }));
      },
      create: ({ key }, given) => settingsOf({ id: key, shared: false, ...given }),
      update: async ({ path: ownPath, live, target, changed, changes }) => [
        ...partialUpdate('PUT', ownPath, await settingsOf(changed)),
        ...(changes.some(({ field }) => field === 'approvals')
          ? await reviewing(live.key, target.fields.approvals?.required === true)
          : []),
      ],
      // GrowthBook keeps a deleted environment's switches and review rules, and a new one of its key would get them.
      remove: async ({ path: ownPath, live: { key } }) => [
        ...(await reviewing(key, false)),
        ...onIn(key, await session.listFeatures()).map(({ id }): Request => ({
          method: 'POST',
          path: path`/api/v2/features/${id}/toggle`,
          body: { environments: { [key]: false }, reason: `flagplan deletes the environment ${key}` },
        })),
        { method: 'DELETE', path: ownPath },
      ],
      refusal: (edit) => refusal(session, edit),
    });
    const written = changingContainers(session, needingLicence(session, inSettings(environmentKind, adapter)));
    return namingRevivals(session, written);
  },
};

function onIn(environment: string, features: readonly Feature[]): Feature[] {
  return features.filter((feature) => !feature.archived && own(feature.environments, environment)?.enabled);
}

/** Environments belong to the organisation, so one folder must not take or break those of other projects. */
async function refusal(
  session: Session,
  { address, action, live, target }: Edit<EnvironmentSettings, ListedEnvironment>,
): Promise<Sentence | undefined> {
  const { key } = parseAddress(address);
  const { id, allEnvironments, names } = await session.project();
  if (action === 'create' && !live && allEnvironments.includes(key)) {
    return say`The organisation has an environment ${key}, but not for this project. Add the project to it in GrowthBook, or use another key.`;
  }
  if (target || !live) return undefined;
  const { projects = [] } = live.native;
  const sharers = projects.filter((each) => each !== id && names.has(each)).map((each) => names.get(each) ?? each);
  const foreign = projects.length === 0 ? onIn(key, await session.foreignFeatures()) : [];
  const connections = projects.length === 0 ? await foreignConnectionsIn(session, key) : [];
  const uses = [
    sharers.length > 0 && say`Other projects have it too: ${listed(sharers)}.`,
    foreign.length > 0 && say`Features of other projects are on there: ${listed(foreign.map((each) => each.id))}.`,
    connections.length > 0 && say`SDK connections of other projects use it: ${listed(connections)}.`,
  ].filter((each) => each !== false);
  if (uses.length === 0) return undefined;
  return say`${joined(uses, ' ')} Delete it in GrowthBook, or list ${address} under unmanaged to leave it to them.`;
}

/** An environment that someone deleted in the UI comes back with its old switches, which no read could foresee. */
function namingRevivals(session: Session, adapter: Adapter): Adapter {
  return {
    ...adapter,
    async write(edit, context) {
      const written = await adapter.write(edit, context);
      if (edit.action !== 'create' || written.status !== 'applied') return written;
      const on = onIn(parseAddress(edit.address).key, (await unlessItFails(session.listFeatures())) ?? []);
      if (on.length === 0) return written;
      const detail = say`GrowthBook remembered an earlier environment of this key, so these are on there: ${listed(on.map(({ id }) => id))}.`;
      return { ...written, detail };
    },
  };
}
