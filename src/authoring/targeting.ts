// What `set` and `promote` share: finding the flag that a person names, and giving one of its environments new fields.
import type { Rewrite } from '../files/edit/index.ts';
import { isIgnored } from '../files/ignore.ts';
import { kindNamed } from '../kinds/index.ts';
import type { Targeting } from '../kinds/targeting/types.ts';
import { addressOf } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { nearest, suggestion } from '../model/cursor.ts';
import { FlagplanError } from '../model/problems.ts';
import { type Declared, fieldsOf, withFields } from '../model/resource.ts';
import { say, type Sentence } from '../model/sentence.ts';
import { scheduleNotes } from './schedule-notes.ts';

export function assertListed(environment: string, { environments }: Config): void {
  if (environments.includes(environment)) return;
  throw new FlagplanError(
    `flagplan.yaml does not list the environment "${environment}". ${suggestion(environment, environments)}`,
  );
}

/** The flag or AI config that a key or an address names. A bare key is a flag's, unless only an AI config has it. */
export function targetedResource(name: string, declared: Iterable<Declared>): Declared {
  const targeted = [...declared].filter(({ kind }) => 'fallthrough' in kindNamed(kind).environmentFields);
  const found =
    targeted.find(({ kind, key }) => kind === 'flag' && key === name) ??
    targeted.find((each) => each.key === name || addressOf(each) === name);
  if (found) return found;
  const near = nearest(
    name,
    targeted.map((each) => (name.includes('/') ? addressOf(each) : each.key)),
  );
  throw new FlagplanError(
    `No file declares a flag "${name}". ${near === undefined ? 'Import it first.' : `Did you mean "${near}"?`}`,
  );
}

/**
 * The edit that gives an environment these fields, and keeps its others. A file that declares an environment owns its
 * lists. So if the environment is new to the file, the lists that are not given are ignored, and stay live.
 */
export function targetingRewrite(
  subject: Declared,
  environment: string,
  fields: Targeting,
): { rewrite: Rewrite; notes: Sentence[] } {
  const existing = fieldsOf(subject, environment);
  const specs = kindNamed(subject.kind).environmentFields;
  const spared = ['prerequisites', 'targets', 'rules'].filter(
    (field) => !existing && field in specs && !(field in fields) && !isIgnored(subject.ignored, field, environment),
  );
  return {
    rewrite: {
      declared: subject,
      target: withFields(subject, environment, { ...existing, ...fields }),
      ignored: [...subject.ignored, ...spared.map((field) => ({ field, environment }))],
    },
    notes: [
      ...spared.map(
        (field) => say`${environment} was not declared, so its ${field} are listed under ignore, to stay as they are.`,
      ),
      ...scheduleNotes(subject, environment, fields),
    ],
  };
}
