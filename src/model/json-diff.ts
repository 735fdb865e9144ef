import { canonical, isList, isObject, type Json, own, unique } from './json.ts';
import { listed, say, type Sentence } from './sentence.ts';

/** The members in which two JSON values differ: "retries from 3 to 5, adds timeout: 30". */
export function describeJsonChange(before: Json, after: Json): Sentence {
  return listed(differences(before, after, []));
}

function differences(
  before: Json | undefined,
  after: Json | undefined,
  path: readonly (string | number)[],
): Sentence[] {
  if (isList(before) && isList(after)) {
    const indexes = unique([...before.keys(), ...after.keys()]).reverse();
    return indexes.flatMap((index) => differences(before[index], after[index], [...path, index]));
  }
  if (isObject(before) && isObject(after)) {
    const keys = unique([...Object.keys(before), ...Object.keys(after)]);
    return keys.flatMap((key) => differences(own(before, key), own(after, key), [...path, key]));
  }
  const name = path.join('.') || 'the value';
  if (after === undefined) return before === undefined ? [] : [say`drops ${name}`];
  if (before === undefined) return [say`adds ${name}: ${canonical(after)}`];
  return before === after ? [] : [say`${name} from ${canonical(before)} to ${canonical(after)}`];
}
