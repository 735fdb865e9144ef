// The files do not say who is in a saved group that a raw condition names by id, nor with which type an attribute is
// registered. So an evaluation of the files alone is run under each answer that could matter to its context.
import type { BucketChooser } from '../../evaluate/buckets.ts';
import { isList, isObject, type Json, type JsonObject, own, unique } from '../../model/json.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { EVERYONE } from './conditions/compile.ts';
import { groupIdsIn } from './conditions/inspect.ts';
import { type Operand, operandsIn } from './conditions/text.ts';
import { converted } from './conditions/vocabulary.ts';
import type { Attribute, SavedGroup } from './native.ts';
import { GroupDirectory, isFutureId } from './segments/directory.ts';

/** What some conditions leave open. */
export interface OpenQuestions {
  /** The ids of the groups that they name. */
  readonly groups: readonly string[];
  /** The values whose type depends on their attribute's. */
  readonly operands: readonly Operand[];
}

interface Supposition {
  readonly directory: GroupDirectory;
  /** For `$inGroup`, the values of each group that the context is supposed to be in. */
  readonly lists: Readonly<Record<string, (string | number)[]>>;
}

export function openQuestionsIn(conditions: readonly JsonObject[]): OpenQuestions {
  return {
    groups: unique(conditions.flatMap(groupIdsIn)).filter((id) => !isFutureId(id)),
    operands: conditions.flatMap((each) => operandsIn(each)).filter(({ operator }) => operator === '$in'),
  };
}

/** The organisation that the chooser supposes. Undefined if that has none of the groups, and converts no value. */
export function suppose(
  { groups, operands }: OpenQuestions,
  attributes: JsonObject,
  environment: string,
  chooser: BucketChooser,
): Supposition | undefined {
  const holds = (id: string, unknown: Sentence): boolean => (chooser({ id, boundaries: [0.5], unknown }) ?? 1) < 0.5;
  const joined = groups.filter((id) => holds(`group ${id}`, say`the files do not say who is in the saved group ${id}`));
  const registered = nearMisses(operands, attributes).filter(({ property }) =>
    holds(`attribute ${property}`, say`the files do not say with which type the attribute ${property} is registered`),
  );
  if (joined.length + registered.length === 0) return undefined;

  const condition = JSON.stringify(EVERYONE);
  const values = operandsIn(attributes).flatMap(({ value }) =>
    typeof value === 'string' || typeof value === 'number' ? value : [],
  );
  return {
    directory: new GroupDirectory(
      joined.map((id): SavedGroup => ({ id, name: id, type: 'condition', condition })),
      {
        project: '',
        environments: [environment],
        attributes: new Map(registered.map((each) => [each.property, each])),
      },
      [],
    ),
    lists: Object.fromEntries(joined.map((id) => [id, values])),
  };
}

/** The attributes that the context has in another type than a clause, as `"18"` for `18`, each with the context's type. */
function nearMisses(operands: readonly Operand[], attributes: JsonObject): Attribute[] {
  const misses = operands.flatMap(({ attribute, value }) => {
    const given = attribute
      .split('.')
      .reduce<Json | undefined>((part, name) => (isObject(part) ? own(part, name) : undefined), attributes);
    return (isList(given) ? given : [given])
      .filter((each) => each !== value && converted(value, typeof each) === each)
      .map((each) => [attribute, typeof each] as const);
  });
  return [...new Map(misses)].map(([property, datatype]) => ({ property, datatype }));
}
