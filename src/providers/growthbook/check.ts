import type { Config } from '../../model/config.ts';
import { groupBy } from '../../model/json.ts';
import type { Diagnostic } from '../../model/problems.ts';
import type { Declared } from '../../model/resource.ts';
import { counted } from '../../model/sentence.ts';
import { CAPABILITIES, type Limitation, type Support } from './capabilities.ts';

/** How many places to report for one limitation. A warning for every file would bury the plan. */
const MOST_PLACES: Readonly<Record<Support, number>> = { refused: Infinity, differs: 5, 'file-only': 1 };

function diagnosticsFor(
  { subject, support, fact, wayOut, kinds, find }: Limitation,
  declared: readonly Declared[],
): Diagnostic[] {
  const found = declared
    .filter(({ kind }) => kinds.includes(kind))
    .flatMap((resource) =>
      (find?.(resource) ?? []).map((path) => ({
        field: path.within ? undefined : path.field,
        place: resource.source.locate(path),
      })),
    );
  // Fields at the top of a segment's document are found once for each environment.
  const distinct = [...new Map(found.map((each) => [JSON.stringify({ ...each.place }), each])).values()];
  const topics = groupBy(distinct, ({ field }) => (support === 'file-only' ? field : undefined));
  return [...topics.values()].flatMap((places) => {
    const shown = places.slice(0, MOST_PLACES[support]);
    return shown.map(({ field, place }, index): Diagnostic => {
      const more = index === shown.length - 1 ? places.length - shown.length : 0;
      const sentences = [
        fact,
        ...(support === 'file-only' ? [`${field ?? subject} stays in the file only.`] : []),
        ...(more > 0 ? [`The same goes for ${counted(more, 'more place')}.`] : []),
      ];
      const severity = support === 'refused' ? 'error' : 'warning';
      return { severity, message: sentences.join(' ').replaceAll('`', ''), hint: wayOut?.replaceAll('`', ''), place };
    });
  });
}

export function check(declared: readonly Declared[], config: Config): Diagnostic[] {
  const diagnostics = CAPABILITIES.flatMap((capability) => diagnosticsFor(capability, declared));
  const { members, teams } = config.approvals.notify;
  if (members.length + teams.length === 0) return diagnostics;
  const notify: Diagnostic = {
    severity: 'warning',
    message: 'GrowthBook chooses whom to notify of a review, so approvals.notify has no effect.',
    place: config.locate(['approvals', 'notify']),
  };
  return [notify, ...diagnostics];
}
