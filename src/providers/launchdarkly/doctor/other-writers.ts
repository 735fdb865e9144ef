// Whether the audit log shows an edit that no person makes directly. Unless it does, an older commit could undo one.
import { addressOf } from '../../../model/address.ts';
import { answer, type Answer, type Check } from '../../../model/finding.ts';
import { listed, plain, say } from '../../../model/sentence.ts';
import { Transport } from '../../http/transport.ts';
import { CannotTry, delayText, type Scratch } from '../../inspector.ts';
import { api } from '../api.ts';
import { isBeyondThePlan } from '../dialect.ts';
import { actionsOf, readEntries } from '../history/audit-log.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import { RawFlag } from './raw-flag.ts';

const TURN_OFF = [{ kind: 'turnFlagOff' }];

/** Has a flag that is on turned off. It may give the reason why it cannot. */
type Writer = (flag: RawFlag, scratch: Scratch) => Promise<string | void>;

export function otherWriterChecks(session: Session): Check<Scratch>[] {
  const { http, project } = session;

  const bySchedule: Writer = async ({ key, environment }, { patience }) => {
    const path = api`/projects/${project}/flags/${key}/environments/${environment}/scheduled-changes`;
    // The vendor's time is known only to the second.
    const executionDate = Math.ceil(http.now() + 1000 + patience / 10);
    await http.write({ method: 'POST', path, body: { executionDate, instructions: TURN_OFF } });
  };

  const byTrigger: Writer = async ({ key, environment }, { patience }) => {
    const { triggerURL = '' } = await http.write<{ triggerURL?: string }>({
      method: 'POST',
      path: api`/flags/${project}/${key}/triggers/${environment}`,
      body: { integrationKey: 'generic-trigger', instructions: TURN_OFF },
    });
    const { origin, signal = new AbortController().signal } = session.connection;
    if (!triggerURL.startsWith(`${origin}/`))
      return "The trigger's URL is on another host, which doctor does not call.";
    // The URL is a credential, so it stays away from the client, whose errors name their path.
    const transport = new Transport(origin, patience);
    const headers = { 'content-type': 'application/json' };
    await transport
      .attempt({ method: 'POST', path: triggerURL.slice(origin.length), headers, body: '{}' }, signal)
      .finally(() => transport.close());
  };

  const byCopy: Writer = async ({ key: flag, environment }) => {
    const source = (await session.environments()).find(({ key }) => key !== environment);
    if (!source) return 'The project has no other environment to copy from.';
    const body = { source: { key: source.key }, target: { key: environment }, includedActions: ['updateOn'] };
    await http.write({ method: 'POST', path: api`/flags/${project}/${flag}/copy`, body });
  };

  const check = (name: string, tried: string, writer: Writer): Check<Scratch> => ({
    ...{ name, tried },
    async run(scratch) {
      const flag = await RawFlag.create(session, scratch, name);
      await flag.instruct({ kind: 'turnFlagOn' });
      const { lastModified = 0 } = await flag.targeting();
      const obstacle = await writer(flag, scratch).catch((error: unknown) => {
        if (isBeyondThePlan(error)) return error.message;
        throw error;
      });
      if (obstacle) throw new CannotTry(say`${obstacle}`);
      if ((await scratch.waitFor(async () => !(await flag.targeting()).on, 3 * scratch.patience)) === undefined) {
        return answer('skipped', 'The flag was not turned off in time.', `Try again with "--check ${name}".`);
      }
      return judgeHistory(session, scratch, flag, lastModified);
    },
  });

  return [
    check(
      'history-schedule',
      'Had a scheduled change turn a flag off, and looked for that in the audit log',
      bySchedule,
    ),
    check('history-trigger', 'Had a trigger turn a flag off, and looked for that in the audit log', byTrigger),
    check(
      'history-copy',
      'Turned a flag off by copying another environment, and looked for that in the audit log',
      byCopy,
    ),
    {
      name: 'history-deletion',
      tried: 'Deleted a flag, and looked for that in the audit log',
      run: (scratch) => judgeDeletion(session, scratch),
    },
  ];
}

async function judgeHistory(session: Session, scratch: Scratch, flag: RawFlag, since: number): Promise<Answer> {
  const address = addressOf({ kind: 'flag', key: flag.key }, flag.environment);
  const version = String((await flag.targeting()).version);
  const delay = await scratch.waitFor(async () => {
    const edits = await scratch.history(address, since);
    // The turn-on comes first, so an entry that does not show its version must at least be a second edit.
    const toggles = edits.filter(({ isOwn, fields = ['enabled'] }) => !isOwn && fields.includes('enabled'));
    return toggles.some((edit) => (edit.version === undefined ? toggles.length > 1 : edit.version === version));
  });
  if (delay === undefined) {
    return answer(
      'failed',
      'No entry shows the turn-off.',
      'A commit from before such an edit may undo it with no conflict.',
    );
  }
  const [entry] = (await readEntries(session, specifierOf(session, address), since)).entries;
  const actor = entry?.token ? say`a token` : entry?.member ? say`a member` : say`neither a member nor a token`;
  const saw = say`It was logged ${plain(delayText(delay))}, with the actions ${listed(entry ? actionsOf(entry) : [])}, by ${actor}.`;
  return answer('passed', saw, 'An older commit cannot undo such an edit.');
}

async function judgeDeletion(session: Session, scratch: Scratch): Promise<Answer> {
  const { key, path } = await RawFlag.create(session, scratch, 'deleted');
  const since = session.http.now() - 60_000;
  await session.http.write({ method: 'DELETE', path });
  const address = addressOf({ kind: 'flag', key });
  const delay = await scratch.waitFor(async () =>
    (await scratch.history(address, since)).some(({ deleted }) => deleted),
  );
  return delay === undefined
    ? answer(
        'failed',
        'No entry shows the deletion.',
        'If the ledger is lost, a flag that someone deleted is created again.',
      )
    : answer('passed', `It was logged ${delayText(delay)}.`, 'An older commit cannot bring a deleted flag back.');
}
