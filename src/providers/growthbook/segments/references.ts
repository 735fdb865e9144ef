// Asks GrowthBook what uses a saved group. Its own list of references leaves out drafts and archived features, and it
// lets a group go that only those name. Yet a rule that names a deleted group matches everyone once it is live.
import { groupBy, unique } from '../../../model/json.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import { path } from '../../http/index.ts';
import type { Purpose } from '../../provider.ts';
import { readList } from '../api.ts';
import { groupsUsedBy } from '../conditions/inspect.ts';
import { isOwnDraft } from '../drafts.ts';
import { appliesTo } from '../flags/outline.ts';
import type { FeatureRevision, FeatureRule, GroupRevision, SavedGroup } from '../native.ts';
import { differsFrom, draftName, featureDraftName, readBaseOf, readFeatureDrafts } from '../open-drafts.ts';
import type { Session } from '../session.ts';
import type { GroupDirectory } from './directory.ts';
import { type Users, withAncestors } from './usage.ts';

interface References {
  readonly features: readonly { readonly id: string }[];
  readonly experiments: readonly { readonly id: string; readonly name?: string }[];
  readonly savedGroups: readonly { readonly id: string; readonly groupName?: string }[];
}

interface OpenDrafts {
  readonly features: readonly FeatureRevision[];
  readonly groups: readonly GroupRevision[];
}

export class GroupReferences {
  readonly #session: Session;
  #drafts: Promise<OpenDrafts> | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  /** The live users of some groups. GrowthBook says who names a group, in any project, but not in which environments. */
  async usersOf(groups: readonly string[], directory: GroupDirectory, purpose: Purpose): Promise<Users> {
    const session = this.#session;
    const ids = unique(groups.flatMap((id) => [...withAncestors(id, directory)]));
    if (ids.length === 0) return { features: [], experiments: [] };
    const references = await Promise.all(ids.map(async (group) => ({ group, ...(await this.#read(group)) })));
    const keys = unique(references.flatMap(({ features }) => features.map(({ id }) => id)));
    const pages = Math.ceil((await session.features()).length / 100);
    // A write reads the features again, from the list or one by one, whichever takes fewer requests.
    const relists = purpose === 'write' && keys.length > pages;
    if (relists) await session.listFeatures();
    const unread = keys.filter((key) => (purpose === 'write' && !relists) || !session.seenFeature(key));
    await Promise.all(unread.map((key) => session.readFeature(key)));

    const foreign = keys
      .flatMap((key) => session.seenFeature(key) ?? [])
      .filter(({ project }) => project !== directory.organisation.project);
    const mentions = references.flatMap(({ group, experiments }) => experiments.map((each) => ({ ...each, group })));
    return {
      features: [...(await session.features()), ...foreign],
      experiments: [...groupBy(mentions, ({ id }) => id)].map(([id, own]) => ({
        id,
        name: own[0].name ?? id,
        groups: own.map(({ group }) => group),
      })),
    };
  }

  /** The open drafts that would bring a use of the group to life. With `environment`, only uses there count. */
  async draftsUsing(id: string, environment?: string): Promise<Sentence[]> {
    const { features, groups } = await (this.#drafts ??= this.#readDrafts());
    const isUse = (rule: FeatureRule): boolean =>
      groupsUsedBy(rule).includes(id) && (environment === undefined || appliesTo(rule, environment));
    const names: Sentence[] = [];
    for (const draft of features) {
      const uses = draft.rules.filter(isUse);
      if (uses.length > 0 && differsFrom(await readBaseOf(this.#session.http, draft), uses))
        names.push(featureDraftName(draft));
    }
    for (const draft of groups) {
      const { version, baseSavedGroup: base, proposedSavedGroup: proposed } = draft;
      const nestsIt = proposed.type === 'condition' && groupsUsedBy(proposed).includes(id);
      const changesCondition = draft.proposedChanges.some((change) => change.path === '/condition');
      // A colleague's edit to the group itself would be lost with it.
      if ((nestsIt && changesCondition) || (base.id === id && !isOwnDraft(draft)))
        names.push(draftName(version, say`saved group ${base.name}`, await this.#session.authorOf(draft)));
    }
    return names;
  }

  /**
   * Refuses to delete a group that a draft or an archived feature still names. A group that `isReplaced` has yet to be
   * swapped for its successor in the project's own features.
   */
  async assertNoDormantUse(group: SavedGroup, { isReplaced = false } = {}): Promise<void> {
    const drafts = await this.draftsUsing(group.id);
    if (drafts.length > 0) {
      throw new Refusal(
        say`Saved group ${group.name} would be deleted, but is needed by ${listed(drafts)}. A rule that names a deleted group matches everyone. Publish or discard what is open first.`,
      );
    }
    const { id: project } = await this.#session.project();
    const dormant = (await this.#session.organisationFeatures()).filter((feature) => {
      const stays = feature.archived && !(isReplaced && feature.project === project);
      const isIdle = (rule: FeatureRule): boolean =>
        !Object.keys(feature.environments).some((key) => appliesTo(rule, key));
      return feature.rules.some((rule) => (stays || isIdle(rule)) && groupsUsedBy(rule).includes(group.id));
    });
    if (dormant.length === 0) return;
    throw new Refusal(
      say`Saved group ${group.name} would be deleted, but a rule of ${listed(dormant.map(({ id }) => id))} names it, which is archived or in no environment. If that rule came back, it would match everyone. Remove it in GrowthBook first.`,
    );
  }

  /** Checked before archiving, which an admin key may do to a group in use. Only the deletion would then fail. */
  async assertUnused(group: SavedGroup): Promise<void> {
    const { features, experiments, savedGroups } = await this.#read(group.id);
    const users = [
      ...features.map(({ id }) => say`feature ${id}`),
      ...experiments.map(({ id, name = id }) => say`experiment ${name}`),
      ...savedGroups.map(({ id, groupName = id }) => say`saved group ${groupName}`),
    ];
    if (users.length > 0)
      throw new Refusal(say`Saved group ${group.name} is still used by ${listed(users)}. Remove those uses first.`);
    // A draft may have been opened since the plan.
    this.#drafts = undefined;
    await this.assertNoDormantUse(group);
  }

  #read(id: string): Promise<References> {
    return this.#session.http.get(path`/api/v1/saved-groups/${id}/references`);
  }

  async #readDrafts(): Promise<OpenDrafts> {
    const { http } = this.#session;
    const ofGroups = { path: path`/api/v1/saved-groups-revisions`, query: { status: 'open' } };
    const [features, groups] = await Promise.all([
      readFeatureDrafts(http),
      readList<GroupRevision>(
        http,
        { ...ofGroups, name: 'revisions' },
        (each) => `${each.baseSavedGroup.id}/${each.version}`,
      ),
    ]);
    return { features, groups };
  }
}
