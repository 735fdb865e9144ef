// What a plan says about segments and keys that it may not be changing.
import { type Address, addressOf, within } from '../../../model/address.ts';
import { unique } from '../../../model/json.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import { subjectOf } from '../../../kinds/targeting/raw-attributes.ts';
import type { PendingQuery } from '../../provider.ts';
import { mistypedOperands } from '../conditions/registration.ts';
import { TARGETS_LABEL } from '../flags/target-rules.ts';
import type { Session } from '../session.ts';
import { ambiguity, type GroupDirectory } from './directory.ts';
import { describeRename } from './renames.ts';

export async function standingWarnings(session: Session, { covers, edits }: PendingQuery): Promise<Note[]> {
  const hints = await session.connection.hints;
  if (!hints.some(({ kind }) => kind === 'flag' || kind === 'segment')) return [];
  const directory = await session.directory();
  const { environments } = session.connection;
  const isCovered = (address: Address): boolean => environments.some((each) => covers(within(address, each)));
  const warnings: [Address, Sentence | undefined][] = [];

  for (const [key, { group, namesakes }] of new Map(environments.flatMap((each) => [...directory.segmentsIn(each)]))) {
    const address = addressOf({ kind: 'segment', key });
    if (!isCovered(address)) continue;
    // Only the oldest group of the name is being compared.
    if (namesakes.length > 0) warnings.push([address, ambiguity(group, namesakes)]);
    if (group.type === 'condition' && !edits.some((edit) => edit.target?.kind === 'segment' && edit.target.key === key))
      warnings.push([address, keysStoredAsText([group.condition], directory)]);
  }
  for (const key of unique(hints.filter(({ kind }) => kind === 'flag').map((hint) => hint.key))) {
    const targets = session.seenFeature(key)?.rules.filter(({ description }) => description === TARGETS_LABEL) ?? [];
    const address = addressOf({ kind: 'flag', key });
    if (isCovered(address))
      warnings.push([
        address,
        keysStoredAsText(
          targets.map(({ condition = '' }) => condition),
          directory,
        ),
      ]);
  }
  // `drift` covers no address, and is where a rename is looked for.
  for (const rename of new Map(((await session.renames()) ?? []).map((each) => [each.group.id, each])).values()) {
    const address = addressOf({ kind: 'segment', key: rename.key });
    if (edits.length === 0 || isCovered(address))
      warnings.push([address, describeRename(rename, await session.authorOf(rename.revision))]);
  }
  return warnings.flatMap(([address, message]) => (message ? [{ address, level: 'warning', message }] : []));
}

/** Keys read the same whether they are stored as text or as numbers, so no difference shows that they never match. */
function keysStoredAsText(conditions: readonly string[], { organisation }: GroupDirectory): Sentence | undefined {
  const keys = conditions
    .flatMap((condition) => mistypedOperands(condition, organisation))
    .filter(
      ({ attribute, type, value }) =>
        subjectOf(attribute).attribute === 'key' && type === 'number' && /^-?\d+$/.test(String(value)),
    );
  if (!keys[0]) return undefined;
  return say`The attribute ${keys[0].attribute} is a number, but GrowthBook holds ${listed(unique(keys.map(({ value }) => String(value))))} as text, which never matches. The next edit of these keys sends them as numbers.`;
}
