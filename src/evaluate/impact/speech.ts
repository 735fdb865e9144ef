// Names groups of contexts the way that people say them: "users in NO, SE or DK", "ana and bo", "segment staff".
import { attributeText, itemText, keyText, operatorText } from '../../kinds/targeting/sentences.ts';
import { type Clause, DEFAULT_CONTEXT_KIND, type Individual } from '../../kinds/targeting/types.ts';
import { canonical } from '../../model/json.ts';
import { joined, plain, say, type Sentence, series } from '../../model/sentence.ts';
import type { Profile } from './profile.ts';

const MOST_VALUES = 6;
const MOST_GROUPS = 3;
/** Attributes whose values are places. People are "in" those. */
const PLACE = /^(country|region|city|continent)$/i;

/** "ana and bo", "users in segment beta whose plan is pro" or "everyone". */
export function profileText({ named, when }: Profile, noun = 'contexts'): Sentence {
  if (named.length > 0) {
    const names = series(named.map(individualText), 'and', MOST_VALUES);
    return when.length > 0 ? say`${names} (if ${conditionSpeech(when)})` : names;
  }
  if (when.length === 0) return plain('everyone');
  const [where, whose] = [when.filter(isWhere), when.filter((clause) => !isWhere(clause))];
  const parts = [
    plain(noun),
    ...(where.length > 0 ? [joined(where.map(clauseSpeech), ' and ')] : []),
    ...(whose.length > 0
      ? [
          series(
            whose.map((clause) => say`${plain('condition' in clause ? 'for whom' : 'whose')} ${clauseSpeech(clause)}`),
          ),
        ]
      : []),
  ];
  return joined(parts, ' ');
}

/** "segment staff, ana and bo". Groups that have an "and" or an "or" of their own are kept apart by semicolons. */
export function exceptionsText(profiles: readonly Profile[], noun: string): Sentence {
  const names = profiles.flatMap((profile) => namesIn(profile) ?? []);
  const groups = profiles.filter((profile) => !namesIn(profile)).map((profile) => profileText(profile, noun));
  const more = groups.length > MOST_GROUPS ? [say`${groups.length - MOST_GROUPS + 1} more groups`] : [];
  const shown = [...groups.slice(0, MOST_GROUPS - more.length), ...more];
  return joined([...shown, ...(names.length > 0 ? [series(names, 'and', MOST_VALUES)] : [])], '; ');
}

/** The names of the individuals or the segments that a profile consists of, if it is no more than that. */
function namesIn(profile: Profile): Sentence[] | undefined {
  const { named, when } = profile;
  const [only, ...others] = when;
  if (!only && named.length > 0) return named.map(individualText);
  const isSegment = only && others.length + named.length === 0 && 'segments' in only && !only.negate;
  return isSegment ? only.segments.map((key) => say`segment ${keyText(key)}`) : undefined;
}

/** What follows "if" or "unless": "in segment beta and plan is pro". */
export function conditionSpeech(when: readonly Clause[]): Sentence {
  return joined(when.map(clauseSpeech), ' and ');
}

function individualText({ contextKind, key }: Individual): Sentence {
  return contextKind === DEFAULT_CONTEXT_KIND ? say`${keyText(key)}` : say`${contextKind} ${keyText(key)}`;
}

function isWhere(clause: Clause): boolean {
  if (!('op' in clause)) return 'segments' in clause;
  return clause.op === 'in' && clause.contextKind === DEFAULT_CONTEXT_KIND && PLACE.test(clause.attribute);
}

function clauseSpeech(clause: Clause): Sentence {
  if ('condition' in clause) return say`${canonical(clause.condition)} holds`;
  const either = (texts: readonly string[]): Sentence =>
    texts.length > 0 ? series(texts, 'or', MOST_VALUES) : plain('nothing');
  const inside = plain(clause.negate ? 'not in' : 'in');
  if ('segments' in clause) return say`${inside} segment ${either(clause.segments.map(keyText))}`;
  const values = either(clause.values.map(itemText));
  if (isWhere(clause)) return say`${inside} ${values}`;
  const test = clause.op === 'in' ? plain(clause.negate ? 'is not' : 'is') : operatorText(clause);
  return say`${attributeText(clause)} ${test} ${values}`;
}

/** Starts a sentence with a capital, unless it starts with foreign text, and ends it with a full stop. */
export function spoken({ text, quoted }: Sentence): Sentence {
  const start = quoted[0]?.[0] === 0 ? text.slice(0, 1) : text.slice(0, 1).toUpperCase();
  return { text: `${start}${text.slice(1)}.`, quoted };
}
