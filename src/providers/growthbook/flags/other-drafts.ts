// What a plan says about the drafts that other people have open on a feature that it changes.
import { equal } from '../../../model/json.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import type { Feature, FeatureRevision, FeatureRule } from '../native.ts';
import { essenceOf } from './requests.ts';

export type Remark = Omit<Note, 'address'>;

/** How a change is written: at once, through a draft that is published at once, or through one that awaits a review. */
export type Route = 'direct' | 'draft' | 'review';

function nameOf({ version, createdBy }: FeatureRevision): Sentence {
  const author = createdBy?.email || createdBy?.name;
  return author ? say`draft ${version} by ${author}` : say`draft ${version}`;
}

/** The rules that both the draft and the change edit. What a draft edits shows only while it is based on live. */
function editedByBoth(draft: FeatureRevision, before: Feature, after: Feature): FeatureRule[] {
  if (draft.baseVersion !== before.revision?.version) return [];
  return before.rules.filter((rule) =>
    [draft, after].every(({ rules }) => {
      const next = rules.find(({ id }) => id === rule.id);
      return !next || !equal(essenceOf(next), essenceOf(rule));
    }),
  );
}

export function remarksOn(
  drafts: readonly FeatureRevision[],
  { before, after }: { readonly before: Feature; readonly after: Feature },
  route: Route,
): Remark[] {
  if (drafts.length === 0) return [];
  const warnings = drafts.flatMap((draft) => {
    const shared = editedByBoth(draft, before, after).map(({ id, description }) => description || id);
    const isLock = draft.scheduledPublishLockOthers && draft.scheduledPublishAt;
    return [
      ...(shared.length > 0
        ? [
            say`This changes ${listed(shared)}, as ${nameOf(draft)} does. That draft will need a rebase before it can be published.`,
          ]
        : []),
      ...(isLock
        ? [
            say`The schedule of ${nameOf(draft)} locks the feature, so GrowthBook refuses this change unless the key may bypass approvals. Cancel that schedule first.`,
          ]
        : []),
    ];
  });
  const remarks = warnings.map((message): Remark => ({ level: 'warning', message }));
  const open = say`Open on this feature: ${listed(drafts.map(nameOf))}.`;
  // The API does not show the cap.
  if (route === 'review') {
    const message = say`${open} If that reaches the organisation's cap on drafts (maxConcurrentDrafts), this change waits until one is closed.`;
    remarks.push({ level: 'warning', message });
  } else if (route === 'draft') {
    const message = say`${open} flagplan publishes its own draft at once, so it passes any cap on drafts (maxConcurrentDrafts).`;
    remarks.push({ level: 'info', message });
  }
  return remarks;
}
