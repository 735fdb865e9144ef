// Reads `schema` and `removeBy`, which say something about a flag and are never sent to a vendor.
import { type Cursor, quoted } from '../../model/cursor.ts';
import { decodeMoment, readMoment } from '../../model/moments.ts';
import type { Annotations } from '../../model/resource.ts';
import { moment } from '../../model/time.ts';
import type { DecodeContext } from '../codec.ts';
import type { WrittenFlag } from './schema.ts';
import { impliedVariations } from './types.ts';
import { labelOf } from './variations.ts';

export async function annotate(written: WrittenFlag, context: DecodeContext): Promise<Annotations | undefined> {
  const { schema, removeBy, temporary, variations, migration } = written;
  if (schema === undefined && removeBy === undefined) return undefined;
  const { at } = context;
  if (removeBy !== undefined && temporary === false) {
    at.at('removeBy').warn(
      'The flag has a date for its removal, but says that it is not temporary.',
      'Remove one of the two.',
    );
  }
  const valueSchema = schema == null ? undefined : await context.valueSchema(schema, at.at('schema'));
  for (const [index, variation] of impliedVariations({ variations, migration }).entries()) {
    const fault = valueSchema?.check(variation.value);
    if (fault === undefined) continue;
    (variations ? at.at('variations', index, 'value') : at.at('schema')).error(
      `The value of variation ${quoted(labelOf(variation))} does not meet the flag's schema: ${fault}.`,
      variations ? 'Correct the value, or the schema.' : 'Add variations whose values meet it.',
    );
  }
  const removal = removeBy === undefined ? undefined : decodeMoment(removeBy, at.at('removeBy'));
  if (removal !== undefined) warnOfLaterMilestone(written, removal, at.at('removeBy'));
  return { schema: valueSchema, removeBy: removal };
}

function warnOfLaterMilestone({ environments = {} }: WrittenFlag, removal: number, at: Cursor): void {
  const moments = Object.values(environments).flatMap(({ schedule = [] }) =>
    schedule.map((each) => readMoment(each.at)),
  );
  const last = Math.max(...moments.filter((each) => typeof each === 'number'));
  if (last <= removal) return;
  at.warn(
    `The flag is to be removed before its milestone of ${moment(last)}.`,
    'Give removeBy a later date, or the milestone an earlier one.',
  );
}
