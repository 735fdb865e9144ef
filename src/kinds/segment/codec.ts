import type { ProviderName } from '../../model/config.ts';
import { Cursor } from '../../model/cursor.ts';
import { equal, type Json, mapValues, own, unique } from '../../model/json.ts';
import {
  type Codec,
  commonDefaults,
  type DecodeContext,
  type EncodeContext,
  present,
  withoutDefaults,
} from '../codec.ts';
import { encodeClauses } from '../targeting/codec/clauses.ts';
import { decodeMatcher, ownedList } from '../targeting/codec/index.ts';
import { decodeGroups, encodeGroups } from '../targeting/codec/individuals.ts';
import { decodeBucketing, decodeWeight } from '../targeting/codec/serve.ts';
import { individualSet, ruleList } from '../targeting/fields.ts';
import { pairRules } from '../targeting/rules.ts';
import { decodeSchedule, encodeSchedule, type MilestoneCodec } from '../targeting/schedule/codec.ts';
import { percentOf } from '../targeting/sentences.ts';
import {
  FIELD_NAMES,
  segmentSchema,
  type WrittenFields,
  type WrittenSegment,
  type WrittenSegmentMilestone,
  type WrittenSegmentRule,
} from './schema.ts';
import type { Segment, SegmentFields, SegmentRule } from './types.ts';

const LISTS = ['included', 'excluded', 'rules'] as const;
type FieldName = keyof WrittenFields;

function decode(written: WrittenSegment, context: DecodeContext): Segment {
  const blocks: Readonly<Record<string, WrittenFields>> =
    written.environments ?? Object.fromEntries(context.config.environments.map((key) => [key, {}]));
  const { provider } = context.config;
  const shared = decodeFields(written, context.now, context.at, provider);
  const environments = mapValues(blocks, (block, environment) => {
    const at = context.at.at('environments', environment);
    const lists = Object.fromEntries(LISTS.map((field) => [field, ownedList(field, environment, context)]));
    const fields = { ...present(lists), ...shared, ...decodeFields(block, context.now, at, provider) };
    const placeOf = (field: FieldName): Cursor => (field in block ? at : context.at).at(field);
    const milestones = block.schedule ?? written.schedule;
    if (fields.unbounded) {
      refuseMembers(fields, placeOf);
      milestones?.forEach((each, index) => refuseMembers(each, (field) => placeOf('schedule').at(index, field)));
    }
    const unit = { ...context, environment, fields, at: placeOf('schedule') };
    return present({ ...fields, schedule: decodeSchedule(milestones, milestoneCodec(context.now, provider), unit) });
  });
  return { kind: 'segment', key: written.key, fields: {}, environments };
}

function refuseMembers(lists: SegmentFields | WrittenFields, placeOf: (field: FieldName) => Cursor): void {
  for (const field of ['included', 'excluded'] as const) {
    const hint = "Remove the list, and manage them in the vendor's UI.";
    if (lists[field]?.length) placeOf(field).error("A big segment's members are not kept in files.", hint);
  }
}

function milestoneCodec(now: number, provider?: ProviderName): MilestoneCodec<WrittenSegmentMilestone> {
  return {
    specs: { included: individualSet, excluded: individualSet, rules: ruleList },
    settings: ['weight'],
    decode: ({ weight, ...lists }, at) => ({
      fields: decodeFields(lists, now, at, provider),
      settings: { weight: weight === undefined ? undefined : decodeWeight(weight, at.at('weight')) },
    }),
    encode: ({ fields, settings: { weight } }, previous) => ({
      ...Object.fromEntries(LISTS.map((list) => [list, fields[list] && encodeField(list, fields, previous)])),
      weight: typeof weight === 'number' ? percentOf(weight) : undefined,
    }),
  };
}

function decodeFields(written: WrittenFields, now: number, at: Cursor, provider?: ProviderName): SegmentFields {
  const { name, description, tags, views, unbounded, unboundedContextKind, id, included, excluded, rules } = written;
  return present({
    ...{ name, description, unbounded, unboundedContextKind, id },
    tags: tags && unique(tags),
    views: views && unique(views),
    included: included && decodeGroups(included, now, at.at('included')),
    excluded: excluded && decodeGroups(excluded, now, at.at('excluded')),
    rules: rules?.map((rule, index) => decodeRule(rule, at.at('rules', index), provider)),
  });
}

function decodeRule(written: WrittenSegmentRule, at: Cursor, provider?: ProviderName): SegmentRule {
  const [matcher, bucketing] = [decodeMatcher(written, at, provider), decodeBucketing(written)];
  if (written.weight !== undefined)
    return { ...matcher, weight: decodeWeight(written.weight, at.at('weight')), ...bucketing };
  for (const field of Object.keys(bucketing)) {
    at.at(field).keyError(`"${field}" only says how a weight is shared out.`, 'Add a weight, or remove it.');
  }
  return matcher;
}

function encodeField(field: FieldName, fields: SegmentFields, previous: WrittenFields = {}): Json | undefined {
  if (field === 'included' || field === 'excluded') return encodeGroups(fields[field] ?? [], previous[field]);
  if (field === 'schedule') return encodeSchedule(fields.schedule, milestoneCodec(0), previous.schedule) ?? [];
  if (field !== 'rules') return fields[field];
  const { rules = [] } = fields;
  const pairs = pairRules(previous.rules?.map((rule) => decodeRule(rule, new Cursor())) ?? [], rules);
  return rules.map(({ description, when, weight, by, contextKind }, index) =>
    present({
      description,
      when: encodeClauses(when, previous.rules?.[pairs[index] ?? -1]?.when),
      weight: weight === undefined ? undefined : percentOf(weight),
      by,
      contextKind,
    }),
  );
}

/** A field goes to the top if all environments agree on it. In a document that exists, each stays where it is. */
function encode({ key, environments }: Segment, { config, previous }: EncodeContext<WrittenSegment>): WrittenSegment {
  const top: Record<string, Json | undefined> = {};
  const blocks = mapValues(environments, (): Record<string, Json | undefined> => ({}));
  for (const field of FIELD_NAMES) {
    const omitted = [...LISTS, 'schedule'].includes(field) ? [] : undefined;
    const values = Object.entries(environments).map(([environment, fields]) => {
      const block = own(previous?.environments, environment);
      const pinned = block?.[field] !== undefined;
      return { environment, pinned, value: encodeField(field, fields, pinned ? block : previous) };
    });
    const following = values.filter(({ pinned }) => !pinned).map(({ value }) => value);
    const agreed = following.length > 0 && following.every((value) => equal(value, following[0]));
    const mayShare = !previous?.environments || previous[field] !== undefined;
    const keepsTop = previous !== undefined && values.every(({ value }) => value !== undefined);
    const shared = mayShare && agreed ? following[0] : keepsTop ? writtenAtTop(field, previous) : omitted;
    if (!equal(shared, omitted)) top[field] = shared;
    for (const { environment, pinned, value } of values) {
      const block = own(blocks, environment);
      if (block && value !== undefined && (pinned || !equal(value, shared))) block[field] = value;
    }
  }
  const everywhere = equal(Object.keys(environments).sort(), config.environments.toSorted());
  const alike = everywhere && !previous?.environments && Object.values(blocks).every((block) => equal(block, {}));
  return present({ key, ...top, environments: alike ? undefined : blocks });
}

/** The value at the top of the document, spelled as `encodeField` would spell it, so that the two can be compared. */
function writtenAtTop(field: FieldName, previous: WrittenSegment): Json | undefined {
  if (field === 'schedule') return encodedAgain(previous.schedule ?? []);
  return encodeField(field, decodeFields(previous, 0, new Cursor()), previous);
}

function encodedAgain(written: readonly WrittenSegmentMilestone[]): Json {
  const [codec, at] = [milestoneCodec(0), new Cursor()];
  const unit = { ignores: () => false, environment: '', fields: {}, at };
  return encodeSchedule(decodeSchedule(written, codec, unit), codec, written) ?? [];
}

function omitDefaults(segment: Segment): Segment {
  const empty = { ...commonDefaults(segment.key), views: [], unbounded: false, unboundedContextKind: null };
  return { ...segment, environments: mapValues(segment.environments, (fields) => withoutDefaults(fields, empty)) };
}

export const segmentCodec: Codec<Segment, WrittenSegment> = {
  schema: segmentSchema,
  decode,
  encode,
  omitDefaults,
};
