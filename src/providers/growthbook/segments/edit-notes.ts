// What a plan says about one edit of a segment, beyond the change to its members.
import { groupBy, unique } from '../../../model/json.ts';
import { listed, plain, say, type Sentence } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import { unlessItFails } from '../../errors.ts';
import { attributeWarnings, editedAttributeUsers } from '../conditions/registration.ts';
import type { GroupDirectory } from './directory.ts';
import type { GroupOperation } from './operations.ts';
import type { GroupReferences } from './references.ts';
import { repointedFeature } from './repointing.ts';
import type { Use } from './usage.ts';
import { newContentOf } from './vet.ts';
import type { Work } from './writer.ts';

/** The work that an edit takes, with what else it reaches. */
export interface PreparedEdit {
  readonly work: Work;
  readonly directory: GroupDirectory;
  /** Experiments, and the features of other projects. */
  readonly outsideUsers: readonly Sentence[];
  readonly dormantUses: readonly Use[];
}

/** `ofRepointing` holds the warnings about the features that the edit rewrites. */
export async function notesOn(
  edit: PreparedEdit,
  references: GroupReferences,
  ofRepointing: readonly Sentence[],
): Promise<Omit<Note, 'address'>[]> {
  const warnings = [...ofRepointing, ...(await whoStaysBehind(edit, references)), ...doubtfulAttributes(edit)];
  const infos = [...newGroups(edit.work.operations), ...environmentsReached(edit.dormantUses)];
  return [
    ...warnings.map((message) => ({ level: 'warning' as const, message })),
    ...infos.map((message) => ({ level: 'info' as const, message })),
  ];
}

/** flagplan cannot repoint an experiment, a draft or another project's feature when an environment leaves a group. */
async function whoStaysBehind({ work, outsideUsers }: PreparedEdit, references: GroupReferences): Promise<Sentence[]> {
  const moves = work.operations.flatMap((each) =>
    each.do === 'repoint' && each.environment !== undefined ? [{ from: each.from, environment: each.environment }] : [],
  );
  const outcome = plain(moves.length > 0 ? ', which will stay with that group and not get the new one' : '');
  const warnings =
    outsideUsers.length > 0 ? [say`Its saved group is also used by ${listed(outsideUsers)}${outcome}.`] : [];
  for (const { from, environment } of moves) {
    const found = await unlessItFails(Promise.all(from.map(({ id }) => references.draftsUsing(id, environment))));
    const drafts = found?.flat() ?? [];
    if (drafts.length > 0)
      warnings.push(
        say`${environment} gets a saved group of its own, but ${listed(drafts)} will stay with the old one.`,
      );
  }
  return warnings;
}

/** Repointing a shared rule in one environment copies it, and GrowthBook checks the copy's attributes too. */
function doubtfulAttributes({ work, directory: { organisation } }: PreparedEdit): Sentence[] {
  const features = work.features.filter(({ project }) => project === organisation.project);
  const written = work.operations.flatMap((operation) => {
    if (operation.do === 'repoint')
      return features.flatMap((each) => editedAttributeUsers(each, repointedFeature(each, operation) ?? each));
    const group = newContentOf(operation);
    return group?.type === 'condition' ? [group] : [];
  });
  return attributeWarnings(written, organisation);
}

function newGroups(operations: readonly GroupOperation[]): Sentence[] {
  const copies = operations.flatMap((each) => (each.do === 'create' && !each.declared ? [each.group.name] : []));
  if (copies.length === 0) return [];
  return [say`This takes a new saved group (${listed(copies)}), and the rules that use the segment are pointed at it.`];
}

function environmentsReached(dormantUses: readonly Use[]): Sentence[] {
  return [...groupBy(dormantUses, (use) => use.environment)].map(([environment, uses]) => {
    const flags = listed(unique(uses.map(({ feature }) => feature.id)));
    return say`Its saved group is also used in ${environment}, by ${flags}. The change applies there too, but only once that is turned on.`;
  });
}
