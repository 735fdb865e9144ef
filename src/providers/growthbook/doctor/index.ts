import { addressOf } from '../../../model/address.ts';
import { own } from '../../../model/json.ts';
import { path } from '../../http/index.ts';
import { type Inspector, type Leftover, SCRATCH_PREFIX } from '../../inspector.ts';
import { readList } from '../api.ts';
import type { Feature, SavedGroup } from '../native.ts';
import { featureNeedsReview, groupNeedsReview } from '../review-rules.ts';
import { archiving, deletion } from '../segments/requests.ts';
import type { Session } from '../session.ts';
import { accountChecks } from './account.ts';
import { storageChecks } from './storage.ts';

export function inspectorOf(session: Session): Inspector {
  const { http } = session;

  // GrowthBook deletes only what is archived.
  const ofFeature = ({ id: key, archived }: Feature): Leftover => ({
    ...{ key, address: addressOf({ kind: 'flag', key }) },
    async delete() {
      if (!archived)
        await http.write({ method: 'POST', path: path`/api/v2/features/${key}`, body: { archived: true } });
      await http.write({ method: 'DELETE', path: path`/api/v2/features/${key}` });
    },
  });
  const ofGroup = (group: SavedGroup): Leftover => ({
    ...{ key: group.name, address: addressOf({ kind: 'segment', key: group.name }) },
    async delete() {
      if (!group.archived) await http.write(archiving(group));
      await http.write(deletion(group));
    },
  });

  return {
    accountChecks: accountChecks(session),
    writeChecks: storageChecks(session),
    async gatedKinds(environment) {
      const reach = { everywhere: false, metadata: false, served: [environment], toggled: [] };
      const rules = await session.reviewRules();
      return [
        ...(featureNeedsReview(rules, reach) ? ['flag'] : []),
        ...(groupNeedsReview(rules, 'content') ? ['segment'] : []),
      ];
    },
    isOn: async (key, environment) =>
      own((await session.readFeature(key))?.environments, environment)?.enabled === true,
    async turn(key, environment, isOn) {
      const body = { environments: { [environment]: isOn }, reason: 'By hand' };
      await http.write({ method: 'POST', path: path`/api/v2/features/${key}/toggle`, body });
    },
    async leftovers() {
      const list = { path: path`/api/v1/saved-groups`, name: 'savedGroups' };
      const [{ id }, features, groups] = await Promise.all([
        session.project(),
        session.listFeatures(),
        readList<SavedGroup>(http, list, (group) => group.id),
      ]);
      const ours = groups.filter(({ projects }) => projects?.includes(id));
      return [...features.map(ofFeature), ...ours.map(ofGroup)].filter(({ key }) => key.startsWith(SCRATCH_PREFIX));
    },
  };
}
