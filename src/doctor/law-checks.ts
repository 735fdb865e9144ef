// The assumptions about any vendor that the laws rest on, tried with the real engine and a person who edits by hand.
import { addressOf, within } from '../model/address.ts';
import { answer, type Answer, type Check } from '../model/finding.ts';
import type { JsonObject } from '../model/json.ts';
import { type LoggedEdit, type Revision, revisionOf } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import { delayText, type Inspector } from '../providers/inspector.ts';
import { addressOfDocument, type ScratchFolder, troubleIn } from './scratch-folder.ts';

/** How far back a history is read. It is far enough for a clock that is set to the wrong time zone. */
const RECENT_MS = 86_400_000;

export function lawChecks(inspector: Inspector): Check<ScratchFolder>[] {
  return [
    {
      name: 'kill-switch',
      tried: 'Turned a flag off by hand, and then merged another change to the same flag',
      async run(scratch) {
        const key = scratch.keyFor('killed');
        await scratch.merge(flag(scratch, key, { enabled: true }));
        await inspector.turn(key, scratch.environment, false);
        const edited = flag(scratch, key, { enabled: true, targets: [{ serve: true, keys: ['1001'] }] });
        await scratch.commit([{ ...edited, description: 'Edited' }]);
        const addresses = [addressOfDocument(edited)];
        const trouble = troubleIn(await scratch.apply(addresses), addresses);
        if (await inspector.isOn(key, scratch.environment)) {
          return answer(
            'failed',
            'The flag was on again.',
            'A merge can undo a kill switch. Do not use flagplan here, and please report it.',
          );
        }
        return trouble
          ? answer(
              'warning',
              say`The flag stayed off, but the change was not written: ${trouble.reason}`,
              'A merge leaves a kill switch alone, but may be blocked after one.',
            )
          : answer('passed', 'The change was written, and the flag stayed off.', 'A merge leaves a kill switch alone.');
      },
    },
    {
      name: 'older-turn-on',
      tried: 'Committed a turn-on, turned the flag on and off again by hand, and then applied the commit',
      async run(scratch) {
        const key = scratch.keyFor('contested');
        await scratch.merge(flag(scratch, key, { enabled: false }));
        const turnOn = flag(scratch, key, { enabled: true });
        await scratch.commit([turnOn]);
        for (const isOn of [true, false]) await inspector.turn(key, scratch.environment, isOn);
        await scratch.apply([addressOfDocument(turnOn)]);
        return (await inspector.isOn(key, scratch.environment))
          ? answer(
              'failed',
              'The flag was turned on.',
              'A pull request from before an incident can turn the flag on again.',
            )
          : answer(
              'passed',
              'The flag stayed off.',
              'A pull request from before an incident cannot undo the turn-off.',
            );
      },
    },
    {
      name: 'versions',
      tried: "Turned a flag on and off by hand, and read its environment's version each time",
      async run(scratch) {
        const { environment } = scratch;
        const key = scratch.keyFor('versioned');
        await scratch.merge(flag(scratch, key, { enabled: false }));
        const read = async (): Promise<Revision> =>
          revisionOf(await scratch.live(addressOf({ kind: 'flag', key })), environment);
        const revisions = [await read()];
        for (const isOn of [true, false]) {
          await inspector.turn(key, environment, isOn);
          revisions.push(await read());
        }
        return new Set(revisions.map(({ version }) => version)).size === revisions.length
          ? answer(
              'passed',
              'Each edit gave a new version.',
              'flagplan notices an edit even if its value has gone back.',
            )
          : answer(
              'failed',
              'An edit left the version as it was.',
              'An older commit can undo such an edit with no conflict.',
            );
      },
    },
    historyCheck('history-targeting', "a flag's targeting", true, (scratch, key, isEdited) =>
      flag(scratch, key, { enabled: isEdited }),
    ),
    historyCheck('history-settings', "a flag's description", false, (scratch, key, isEdited) => ({
      ...flag(scratch, key, {}),
      description: isEdited ? 'Second' : 'First',
    })),
    historyCheck('history-segment', "a segment's members", true, (_, key, isEdited) => ({
      ...{ kind: 'Segment', key },
      included: [{ keys: isEdited ? ['1001', '1002'] : ['1001'] }],
    })),
  ];
}

function flag({ environment }: ScratchFolder, key: string, targeting: JsonObject): JsonObject {
  return { kind: 'Flag', key, environments: { [environment]: targeting } };
}

/** Merges an edit, and waits for the vendor's history to show it. */
function historyCheck(
  name: string,
  subject: string,
  isInEnvironment: boolean,
  documentOf: (scratch: ScratchFolder, key: string, isEdited: boolean) => JsonObject,
): Check<ScratchFolder> {
  return {
    name,
    tried: `Merged an edit to ${subject}, and looked for it in the vendor's history`,
    async run(scratch) {
      const [first, second] = [false, true].map((isEdited) => documentOf(scratch, scratch.keyFor(name), isEdited)) as [
        JsonObject,
        JsonObject,
      ];
      await scratch.merge(first);
      await scratch.merge(second);
      const unit = isInEnvironment ? scratch.environment : undefined;
      const address = addressOfDocument(second);
      const { version } = revisionOf(await scratch.live(address), unit);
      let found: LoggedEdit | undefined;
      const delay = await scratch.waitFor(async () => {
        const edits = await scratch.history(within(address, unit), Date.now() - RECENT_MS);
        found = edits.find(
          (edit) => !edit.created && edit.fields?.length !== 0 && (edit.version ?? version) === version,
        );
        return found !== undefined;
      });
      return judgeEntry(found, delay ?? 0);
    },
  };
}

function judgeEntry(edit: LoggedEdit | undefined, delay: number): Answer {
  if (!edit) {
    return answer(
      'failed',
      'The history was readable, but did not show the edit.',
      "flagplan cannot tell who edited live, or whether a write landed before a crash. It may take a person's edit for none.",
    );
  }
  const saw = `It was there ${delayText(delay)}, as the work of ${edit.isByKey ? 'a token' : 'a person'}, ${edit.sides ? 'with' : 'without'} its values`;
  if (!edit.isOwn && !edit.unsigned) {
    return answer(
      'failed',
      `${saw}, but without flagplan's mark.`,
      "flagplan takes its own writes for a person's, and cannot settle one after a crash.",
    );
  }
  if (!edit.isOwn && !edit.isByKey) {
    return answer(
      'warning',
      `${saw}.`,
      "After a crash or a lost ledger, flagplan takes this token's writes for a person's. Give CI an API key.",
    );
  }
  if (delay > 0)
    return answer(
      'warning',
      `${saw}.`,
      'An apply that comes so soon after an edit reports a conflict, and the next one asks again.',
    );
  return edit.sides
    ? answer('passed', `${saw}.`, "flagplan can tell its own writes from a person's, and what each one changed.")
    : answer('warning', `${saw}.`, "A person's edit to one rule then conflicts with an older change to any other.");
}
