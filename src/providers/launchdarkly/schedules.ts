import pLimit from 'p-limit';
import { type Address, addressOf, parseAddress } from '../../model/address.ts';
import { own, unique } from '../../model/json.ts';
import { fieldsOf } from '../../model/resource.ts';
import { joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import { distance, moment } from '../../model/time.ts';
import { unlessItFails } from '../errors.ts';
import type { PendingQuery } from '../provider.ts';
import { api, itemsOf } from './api.ts';
import { ifPermitted } from './dialect.ts';
import type { Instruction } from './patch.ts';
import type { Session } from './session.ts';

interface WireSchedule {
  readonly _maintainerId?: string;
  readonly executionDate: number;
  readonly instructions: readonly Instruction[];
}

interface Schedule {
  /** "a schedule by ana@example.com that turns it on at …" */
  readonly words: Sentence;
  readonly turnsOn: boolean;
  readonly instructions: readonly Instruction[];
}

/**
 * Looking up the schedules beside a write costs a request, and gives only a note. Nobody reads a larger plan line by
 * line, and an unattended apply's notes are read only after its writes. What protects is looked up whatever the number:
 * the schedules of a flag that is turned off, and those that a removal would break (see flags/clashes.ts).
 */
const MOST_WRITES_CHECKED = { reviewed: 100, unattended: 5 };

const AT_ONCE = 6;

const EFFECTS: Readonly<Record<string, string>> = {
  turnFlagOn: 'turns it on',
  turnFlagOff: 'turns it off',
  updateFallthroughVariationOrRollout: 'changes its default rule',
  updateOffVariation: 'changes its off variation',
};

function effectOf({ kind }: Instruction): string {
  const part = /Rule|Clause/.test(kind) ? 'rules' : /Target/.test(kind) ? 'targets' : 'targeting';
  return own(EFFECTS, kind) ?? `changes its ${part}`;
}

/** The pending schedules of a flag in one environment. Not every account has them. */
export async function readSchedules(session: Session, key: string, environment: string): Promise<Schedule[]> {
  const route = api`/projects/${session.project}/flags/${key}/environments/${environment}/scheduled-changes`;
  const reply = await ifPermitted(session.http.get(route));
  const schedules = reply === undefined ? [] : itemsOf<WireSchedule>(reply, route);
  const authors = await unlessItFails(
    session.directory.emailsOf(schedules.flatMap((each) => each._maintainerId || [])),
  );
  return schedules
    .sort((a, b) => a.executionDate - b.executionDate)
    .map(({ _maintainerId = '', executionDate, instructions }) => {
      const author = authors?.get(_maintainerId);
      const whose = author === undefined ? plain('') : say` by ${author}`;
      const effects = joined(unique(instructions.map(effectOf)).map(plain), ' and ');
      const when = plain(`${moment(executionDate)} (${distance(executionDate, session.http.now())})`);
      const turnsOn = instructions.some(({ kind }) => kind === 'turnFlagOn');
      return { words: say`a schedule${whose} that ${effects} at ${when}`, turnsOn, instructions };
    });
}

/** The same, read once for a whole plan. */
export function knownSchedules(session: Session, key: string, environment: string): Promise<Schedule[]> {
  return session.cache.get(`schedules of ${key} in ${environment}`, () => readSchedules(session, key, environment));
}

/** Notes on the schedules of the flags' environments that have drifted or are about to be written. */
export async function scheduleNotes(session: Session, { edits, drifted, isUnattended }: PendingQuery): Promise<Note[]> {
  const ofFlags = (addresses: Address[]): Address[] => unique(addresses).filter((each) => /^flag\/[^/]+\/./.test(each));
  const written = ofFlags(edits.filter(({ live }) => live).map(({ address }) => address));
  const turnedOff = new Set([
    ...edits.filter(({ phase }) => phase === 'turn-off').map(({ address }) => address),
    ...drifted.flatMap(({ address, live }) =>
      fieldsOf(live, parseAddress(address).environment)?.enabled === false ? address : [],
    ),
  ]);
  const checked = ofFlags([
    ...drifted.map(({ address }) => address),
    ...turnedOff,
    ...written.slice(0, MOST_WRITES_CHECKED[isUnattended ? 'unattended' : 'reviewed']),
  ]);

  const failed: Address[] = [];
  const notes = await pLimit(AT_ONCE).map(checked, async (address) => {
    const { kind, key, environment = '' } = parseAddress(address);
    // Each failure can take minutes of retries, so the first one ends the search.
    const schedules = failed.length > 0 ? undefined : await unlessItFails(knownSchedules(session, key, environment));
    if (!schedules) failed.push(address);
    return (schedules ?? []).map(({ words, turnsOn }): Note => {
      const at = addressOf({ kind, key }, environment);
      return turnsOn && turnedOff.has(address)
        ? {
            address: at,
            level: 'warning',
            message: say`is turned off, but has ${words}. To keep it off, delete the schedule in LaunchDarkly.`,
          }
        : { address: at, level: 'info', message: say`has ${words}. It is left alone.` };
    });
  });
  const unread = unique([...checked, ...written]).length - checked.length;
  const rest: Note[] =
    unread > 0
      ? [{ level: 'info', message: say`Schedules were not looked up for ${unread} of the environments to be written.` }]
      : [];
  const message = say`The schedules of ${listed(failed.sort())} could not be read, so one may be pending that is not shown.`;
  return [...notes.flat(), ...rest, ...(failed.length > 0 ? [{ level: 'warning', message } as const] : [])];
}
