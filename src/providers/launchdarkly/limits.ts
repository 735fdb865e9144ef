// What LaunchDarkly refuses in a resource of any kind. Only what an edit brings in is judged, so a resource that is live
// beyond a limit stays in step, and can still be changed in other ways.
import { type Change, creates } from '../../model/change.ts';
import { canonical, isList, isObject, type Json, without } from '../../model/json.ts';
import { fieldsOf } from '../../model/resource.ts';
import { counted, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Matcher } from '../../kinds/targeting/types.ts';
import { previewOrRefusal } from '../preview.ts';
import type { Adapter, Edit } from '../provider.ts';
import { PROPERTY_LIMIT, TAG } from './check.ts';
import type { Session } from './session.ts';

const LONGEST_KEY = 256;

type Limit = (change: Change, edit: Edit) => Sentence | false | undefined;

const LIMITS: readonly Limit[] = [
  (change, { target }) => creates(change) && longKey(target?.key),
  ({ field, before, after }) => field === 'variations' && !before && isObject(after) && longKey(after.key),
  ({ field, after }) =>
    field === 'name' && after === '' && say`LaunchDarkly takes no empty name. Give one, or leave name out.`,
  ({ field, after }) =>
    field === 'tags' &&
    [after ?? []].flat().some((tag) => typeof tag === 'string' && !TAG.test(tag)) &&
    say`LaunchDarkly does not accept the tag ${canonical(after ?? '')}. Use up to 64 letters, digits, ".", "_" and "-".`,
  ({ field, after }) =>
    field === 'variations' &&
    isObject(after) &&
    after.value === null &&
    say`LaunchDarkly takes no null as a variation's value. Use another value, such as {}.`,
  ({ field, after }) =>
    field === 'migration' &&
    isObject(after) &&
    (after.stages === 6) !== (after.contextKind !== undefined) &&
    say`A migration of six stages needs a contextKind, and no other migration takes one.`,
  ({ field, before, after }, { target }) => {
    const properties = field === 'customProperties' && !before && after ? target?.fields.customProperties : undefined;
    return (
      isObject(properties) &&
      Object.values(properties).filter(Boolean).length > PROPERTY_LIMIT &&
      say`With those that are live, it would have over ${PROPERTY_LIMIT} custom properties. Set one to null to remove it.`
    );
  },
  ({ field, after }) =>
    ['targets', 'included', 'excluded'].includes(field) &&
    isObject(after) &&
    after.key === '' &&
    say`It lists a context with an empty key, which LaunchDarkly does not take. Remove that key.`,
  faultyClause,
];

function longKey(key: Json | undefined): Sentence | false {
  const isLong = typeof key === 'string' && key.length > LONGEST_KEY;
  return (
    isLong &&
    say`A key has ${plain(counted(key.length, 'character'))}, and LaunchDarkly allows ${LONGEST_KEY}. Shorten it.`
  );
}

function faultyClause({ environment, field, after }: Change, { live }: Edit): Sentence | undefined {
  if (field !== 'rules') return undefined;
  const clausesOf = (rules: Json | undefined): Matcher['when'] =>
    isList(rules) ? (rules as readonly Matcher[]).flatMap(({ when }) => when) : [];
  const added = without(clausesOf(after), clausesOf(fieldsOf(live, environment)?.rules), canonical);
  for (const clause of added.filter((each) => 'attribute' in each)) {
    if (clause.attribute === '')
      return say`A clause has an empty attribute, which LaunchDarkly does not take. Name one.`;
    if (clause.values.some((value) => typeof value === 'object')) {
      return say`LaunchDarkly compares ${clause.attribute} only with texts, numbers and booleans. To reach into an object, name a path such as /address/city as the attribute.`;
    }
  }
  return undefined;
}

/** The same adapter, with previews that refuse what is beyond a limit, or would lose the digits of a long integer. */
export function withinLimits({ http }: Session, adapter: Adapter): Adapter {
  return {
    ...adapter,
    preview: (edit) =>
      previewOrRefusal(async () => {
        const [refusal] = edit.changes.flatMap((change) => LIMITS.flatMap((limit) => limit(change, edit) || []));
        if (refusal) return { requests: [], refusal };
        const preview = await adapter.preview(edit);
        for (const { body = null } of preview.requests) http.longIntegers.restore(JSON.stringify(body));
        return preview;
      }),
  };
}
