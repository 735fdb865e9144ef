// Reads and writes a unit's schedule, and finds its faults. Each kind supplies the fields that its milestones can set.
import { type Cursor, quoted, suggestion } from '../../../model/cursor.ts';
import { isList, isObject, type JsonObject } from '../../../model/json.ts';
import type { FieldSpec } from '../../../model/kind.ts';
import { decodeMoment, momentText, readMoment } from '../../../model/moments.ts';
import { isError } from '../../../model/problems.ts';
import type { Fields } from '../../../model/resource.ts';
import type { Milestone } from '../../../model/schedule.ts';
import { moment } from '../../../model/time.ts';
import { type DecodeContext, nonEmpty, present } from '../../codec.ts';
import { afterMilestone, changesNothing, fieldsSetBy, isTurnOff } from './fold.ts';
import { MOST_MILESTONES, type WrittenMilestone } from './schema.ts';

/** What a milestone sets: whole fields, and the settings of the rule that it names. */
export interface MilestoneValues {
  readonly fields: Fields;
  readonly settings: Fields;
}

/** How one kind spells the values of a milestone. */
export interface MilestoneCodec<Written extends WrittenMilestone> {
  /** The fields that a milestone can set. */
  readonly specs: Readonly<Record<string, FieldSpec>>;
  /** The settings that it can give to a rule. */
  readonly settings: readonly string[];
  decode(written: Written, at: Cursor): MilestoneValues;
  encode(values: MilestoneValues, previous: Written | undefined): JsonObject;
}

/** The unit that a schedule belongs to. */
interface ScheduledUnit extends Pick<DecodeContext, 'ignores'> {
  readonly environment: string;
  /** Its fields before the first milestone. */
  readonly fields: Fields;
  /** The place of the schedule. */
  readonly at: Cursor;
}

export function decodeSchedule<Written extends WrittenMilestone>(
  written: readonly Written[] | undefined,
  codec: MilestoneCodec<Written>,
  unit: ScheduledUnit,
): readonly Milestone[] | undefined {
  if (!written?.length) return undefined;
  if (written.length > MOST_MILESTONES) {
    unit.at.keyError(`A schedule can have ${MOST_MILESTONES} milestones at most.`, 'Add the later ones in time.');
    return undefined;
  }
  const milestones: Milestone[] = [];
  let { fields } = unit;
  for (const [index, each] of written.entries()) {
    const at = unit.at.at(index);
    const milestone = decodeMilestone(each, codec, at);
    if (!milestone) continue;
    checkOrder(milestone, milestones, at);
    checkOwnership(milestone, unit, at);
    if (!unit.ignores('rules', unit.environment)) checkRule(milestone, fields, at);
    // After another fault, the values that are compared may not be the ones that were meant.
    const isSound = !at.problems.some((problem) => isError(problem) && problem.hintInTemplate === undefined);
    if (isSound && changesNothing(milestone, fields, codec.specs)) reportIdle(milestone, at);
    milestones.push(milestone);
    fields = afterMilestone(fields, milestone);
  }
  return milestones;
}

function decodeMilestone<Written extends WrittenMilestone>(
  written: Written,
  codec: MilestoneCodec<Written>,
  at: Cursor,
): Milestone | undefined {
  // The schema reports a milestone with no moment.
  if (!isObject(written) || typeof written.at !== 'string') return undefined;
  const time = decodeMoment(written.at, at.at('at'));
  const values = codec.decode(written, at);
  const [fields, settings] = [present(values.fields), present(values.settings)];
  const [setting] = Object.keys(settings);
  const { rule: name } = written;
  if (name === undefined && setting !== undefined) {
    const orDefault = setting === 'serve' ? ' For the default rule, write fallthrough instead.' : '';
    at.at(setting).keyError(
      `"${setting}" changes one rule, and this milestone names none.`,
      `Add rule, with that rule's description.${orDefault}`,
    );
  } else if (name !== undefined && setting === undefined) {
    at.at('rule').error(
      'This milestone names a rule, and changes nothing in it.',
      `Add ${codec.settings.join(' or ')}.`,
    );
  } else if (name === undefined && Object.keys(fields).length === 0) {
    at.error('This milestone changes nothing.', `Add one of: ${[...Object.keys(codec.specs), 'rule'].join(', ')}.`);
  }
  if (time === undefined) return undefined;
  return present({ at: time, fields, rule: name === undefined ? undefined : { name, settings } });
}

/** Milestones may share a moment, as they must to change two rules at once, unless they set the same thing. */
function checkOrder(milestone: Milestone, earlier: readonly Milestone[], at: Cursor): void {
  const last = earlier.at(-1);
  if (last && milestone.at < last.at) {
    const message = `This milestone is at ${moment(milestone.at)}, and the one above it is later, at ${moment(last.at)}.`;
    return at.at('at').error(message, 'List them oldest first, or correct the date.');
  }
  const editOtherRules = ({ fields, rule }: Milestone): boolean =>
    !fields.rules && !milestone.fields.rules && rule?.name !== milestone.rule?.name;
  const [clash] = earlier
    .filter((other) => other.at === milestone.at)
    .flatMap((other) => fieldsSetBy(other).filter((field) => field !== 'rules' || !editOtherRules(other)))
    .filter((field) => fieldsSetBy(milestone).includes(field));
  if (clash === undefined) return;
  const subject = clash === 'rules' && milestone.rule ? `the rule ${quoted(milestone.rule.name)}` : clash;
  at.at('at').error(
    `Two milestones set ${subject} at the same moment, ${moment(milestone.at)}.`,
    'Join the two, or give this one a later time.',
  );
}

function checkOwnership(milestone: Milestone, { ignores, environment }: ScheduledUnit, at: Cursor): void {
  for (const field of fieldsSetBy(milestone).filter((each) => ignores(each, environment))) {
    at.at(field in milestone.fields ? field : 'rule').keyError(
      `${field} is listed under ignore, so no milestone can change it.`,
      'Take it out of ignore, or out of the schedule.',
    );
  }
}

function checkRule({ fields, rule }: Milestone, unit: Fields, at: Cursor): void {
  if (!rule) return;
  const rules = fields.rules ?? unit.rules;
  const all = isList(rules) ? rules.filter(isObject) : [];
  const [named, twin] = all.filter(({ description }) => description === rule.name);
  const place = at.at('rule');
  if (!named) {
    const names = all.flatMap(({ description }) => (typeof description === 'string' ? description : []));
    const hint = names.length > 0 ? suggestion(rule.name, names) : 'Give the rule a description, and write that here.';
    place.error(`There is no rule ${quoted(rule.name)} for this milestone to change.`, hint);
  } else if (twin) {
    place.error(`Several rules have the description ${quoted(rule.name)}.`, 'Give each a description of its own.');
  } else if (isObject(named.serve) && 'managedBy' in named.serve) {
    place.error(
      `The vendor runs the rule ${quoted(rule.name)}, so no milestone can change it.`,
      'Remove the milestone.',
    );
  }
}

/** A needless turn-off is no error: switching a flag off early must never make its file invalid. */
function reportIdle(milestone: Milestone, at: Cursor): void {
  if (isTurnOff(milestone)) {
    at.warn('The flag is off by then already.', 'This milestone acts only if someone turns it on at the vendor.');
  } else {
    at.errorUnlessShared(
      'This milestone changes nothing: the file asks for the same before it.',
      'Correct the value above that counts until then, or remove the milestone.',
      'If this document is meant to be ahead of the schedule, nothing needs to change.',
    );
  }
}

export function encodeSchedule<Written extends WrittenMilestone>(
  milestones: readonly Milestone[] | undefined,
  codec: Pick<MilestoneCodec<Written>, 'encode'>,
  previous: readonly Written[] = [],
): readonly Written[] | undefined {
  return nonEmpty(milestones)?.map(({ at, fields, rule }) => {
    const earlier = previous.find(
      (each) =>
        readMoment(each.at) === at && each.rule === rule?.name && Object.keys(fields).every((field) => field in each),
    );
    const values = codec.encode({ fields, settings: rule?.settings ?? {} }, earlier);
    return present({ at: earlier?.at ?? momentText(at), rule: rule?.name, ...values }) as Written;
  });
}
