// What GrowthBook would refuse of a segment's operations, or would store and then serve wrongly.
import { own, unique } from '../../../model/json.ts';
import { memoise } from '../../../model/memo.ts';
import type { Resource } from '../../../model/resource.ts';
import { counted, listed, plain, say } from '../../../model/sentence.ts';
import type { Clause, Matcher } from '../../../kinds/targeting/types.ts';
import { Refusal } from '../../errors.ts';
import type { Purpose } from '../../provider.ts';
import { groupIdsIn, groupsUsedBy } from '../conditions/inspect.ts';
import { readAudience } from '../conditions/read.ts';
import { vetAudience } from '../flags/vet.ts';
import type { Feature, SavedGroup } from '../native.ts';
import { canBeListed } from './content.ts';
import type { GroupDirectory } from './directory.ts';
import type { GroupOperation } from './operations.ts';
import { changesContent, changesDescription } from './requests.ts';

/** The web app allows more, but this is all that a draft takes, and only a draft can set a description. */
const LONGEST_DESCRIPTION = 100;
const MEGABYTE = 1024 * 1024;
/** A request may have 2 MB, a little of which goes to the group's other fields. */
const LARGEST_CONDITION = 2 * MEGABYTE - 2048;
const DEEPEST_NESTING = 10;

/** The group as an operation writes it, if the operation changes who is in it. */
export function newContentOf(operation: GroupOperation): SavedGroup | undefined {
  if (operation.do === 'create') return operation.group;
  return operation.do === 'update' && changesContent(operation.before, operation.group) ? operation.group : undefined;
}

/** `files` holds each flag and segment as it is declared. */
export function vetOperations(
  operations: readonly GroupOperation[],
  start: GroupDirectory,
  files: readonly Resource[],
  purpose: Purpose,
): void {
  const directory = start.with(
    ...operations.flatMap((each) => (each.do === 'create' && !each.declared ? [each.group] : [])),
  );
  for (const operation of operations) {
    if (operation.do === 'repoint') vetRepointing(operation, files);
    if (operation.do === 'repoint' || operation.do === 'delete') continue;
    const { group } = operation;
    if (operation.do === 'create' || changesDescription(operation.before, group)) vetDescription(group);
    if (operation.do === 'create' && group.type === 'list') assertListable(group, start);
    if (!newContentOf(operation)) continue;
    vetSize(group);
    // A copy holds only what was live.
    if (operation.declared && group.type === 'condition') vetAudience(group, directory, purpose);
  }
}

function vetDescription({ description = '', name }: SavedGroup): void {
  if (description.length <= LONGEST_DESCRIPTION) return;
  throw new Refusal(
    say`The description of saved group ${name} would have ${plain(counted(description.length, 'character'))}, and GrowthBook's API takes ${LONGEST_DESCRIPTION}. Shorten it.`,
  );
}

function vetSize(group: SavedGroup): void {
  const [content, most] = group.type === 'list' ? [group.values ?? [], MEGABYTE] : [group.condition, LARGEST_CONDITION];
  const bytes = Buffer.byteLength(JSON.stringify(content));
  if (bytes <= most) return;
  throw new Refusal(
    say`Saved group ${group.name} would take ${plain(counted(bytes, 'byte'))}, and a ${plain(group.type)} may take ${plain(counted(most, 'byte'))}. Spread its keys over several segments.`,
  );
}

/** A list's values are text. Without its attribute's type, a copy of it could match other contexts. */
export function assertListable({ attributeKey, name }: SavedGroup & { type: 'list' }, directory: GroupDirectory): void {
  if (canBeListed(directory.organisation.attributes.get(attributeKey)?.datatype)) return;
  throw new Refusal(
    say`This takes a new saved group for ${name}, whose attribute ${attributeKey} is archived, deleted, or no longer text or a number. Restore the attribute in GrowthBook first.`,
  );
}

function clausesOf(resource: Resource | undefined, environment: string): Matcher['when'] {
  const rules = own(resource?.environments, environment)?.rules as readonly Matcher[] | undefined;
  return rules?.flatMap(({ when }) => when) ?? [];
}

/** A raw condition in a file holds a group's id, and the file would no longer say what is live. */
function vetRepointing({ from, environment }: GroupOperation & { do: 'repoint' }, files: readonly Resource[]): void {
  const holder = files.find((resource) =>
    (environment === undefined ? Object.keys(resource.environments) : [environment])
      .flatMap((key) => clausesOf(resource, key))
      .some(
        (clause) =>
          'condition' in clause && groupIdsIn(clause.condition).some((id) => from.some((group) => group.id === id)),
      ),
  );
  if (!holder) return;
  throw new Refusal(
    say`A raw condition of ${holder.key} names the saved group by its id, which this would change. Use a segment clause there first.`,
  );
}

/** The planner sees the uses in segment clauses. This finds those in raw conditions, which would fail the deletion. */
export function vetRemoval(
  group: SavedGroup,
  directory: GroupDirectory,
  files: readonly Resource[],
  features: readonly Feature[],
): void {
  const namesIt = (clause: Clause): boolean => 'condition' in clause && groupIdsIn(clause.condition).includes(group.id);
  const declared = files.filter((file) => 'source' in file);
  const hasFile = (id: string): boolean => files.some(({ kind, key }) => kind === 'flag' && key === id);
  const holders = [
    ...declared
      .filter((file) => Object.keys(file.environments).some((key) => clausesOf(file, key).some(namesIt)))
      .map(({ key }) => key),
    ...features
      .filter(({ rules }) =>
        rules.some(
          (rule) => groupsUsedBy(rule).includes(group.id) && readAudience(rule, directory.names('')).some(namesIt),
        ),
      )
      .flatMap(({ id }) => (hasFile(id) ? [] : id)),
  ];
  if (holders.length === 0) return;
  throw new Refusal(
    say`A raw condition of ${listed(holders)} still names saved group ${group.id}. Remove that use first.`,
  );
}

/** Refuses a segment that takes part in a longer chain of nested segments than GrowthBook follows. */
export function vetNesting(
  key: string,
  environment: string,
  directory: GroupDirectory,
  files: readonly Resource[],
): void {
  const declared = new Map(files.filter(({ kind }) => kind === 'segment').map((each) => [each.key, each]));
  const live = directory.segmentsIn(environment);
  const childrenOf = memoise((parent: string): string[] => {
    const group = live.get(parent)?.group;
    const clauses = own(declared.get(parent)?.environments, environment)?.rules
      ? clausesOf(declared.get(parent), environment)
      : group?.type === 'condition'
        ? directory.membership(group, environment).rules.flatMap(({ when }) => when)
        : [];
    return clauses.flatMap((clause) => ('segments' in clause ? clause.segments : []));
  });
  const keys = unique([...declared.keys(), ...live.keys()]);
  /** How many steps there are from the segment in one direction. The bound also ends a cycle. */
  const steps = (next: (level: readonly string[]) => string[]): number => {
    let count = 0;
    for (let level = next([key]); level.length > 0 && count <= DEEPEST_NESTING; level = next(level)) count++;
    return count;
  };
  const below = steps((level) => unique(level.flatMap((each) => childrenOf(each))));
  if (below === 0) return;
  const above = steps((level) => keys.filter((each) => childrenOf(each).some((child) => level.includes(child))));
  if (above + below <= DEEPEST_NESTING) return;
  throw new Refusal(
    say`Segments would be nested more than ${DEEPEST_NESTING} deep through ${key}, which GrowthBook does not follow. Name an inner segment directly.`,
  );
}
