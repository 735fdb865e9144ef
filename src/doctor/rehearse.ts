// Plays the rehearsals side by side: one merge writes every first version, the next every second, and so on.
import { type Address, resourceOf } from '../model/address.ts';
import { answer, type Answer, type Finding } from '../model/finding.ts';
import { type JsonObject, unique, without } from '../model/json.ts';
import { joined, say, type Sentence } from '../model/sentence.ts';
import type { Plan } from '../plan/types.ts';
import type { Refusal } from '../providers/errors.ts';
import { CannotTry } from '../providers/inspector.ts';
import type { Rehearsal } from './rehearsals.ts';
import { addressOfDocument, type ScratchFolder, troubleIn } from './scratch-folder.ts';

interface Play {
  readonly rehearsal: Rehearsal;
  readonly versions: readonly JsonObject[][];
  readonly addresses: readonly Address[];
  /** Set once it has gone wrong. It then takes no further part. */
  answer?: Answer;
}

const PASSED = answer(
  'passed',
  'Each change was stored as its file says, and the next plan was empty.',
  'A merge of this kind changes what its diff says.',
);

export async function rehearse(scratch: ScratchFolder, rehearsals: readonly Rehearsal[]): Promise<Finding[]> {
  const plays = rehearsals.map((rehearsal) => playOf(scratch, rehearsal));
  for (let round = 0; ; round++) {
    const playing = plays.filter((play) => !play.answer && round < play.versions.length);
    if (playing.length === 0) break;
    await playRound(scratch, playing, round);
  }
  return plays.map(({ rehearsal: { name, tried }, answer = PASSED }) => ({ check: name, tried, ...answer }));
}

function playOf(scratch: ScratchFolder, rehearsal: Rehearsal): Play {
  const key = scratch.keyFor(rehearsal.name);
  const versions = rehearsal.versions({
    key,
    flag: (targeting, settings) => ({
      kind: 'Flag',
      key,
      ...settings,
      environments: { [scratch.environment]: targeting },
    }),
    segment: (fields) => ({ kind: 'Segment', key, ...fields }),
  });
  const obstacle = scratch.obstacleTo(versions.flat());
  return {
    rehearsal,
    versions,
    addresses: unique(versions.flat().map(addressOfDocument)),
    answer: obstacle && refused(rehearsal, obstacle),
  };
}

async function playRound(scratch: ScratchFolder, plays: readonly Play[], round: number): Promise<void> {
  const documentsAt = (index: number): JsonObject[] => plays.flatMap(({ versions }) => versions[index] ?? []);
  const kept = documentsAt(round).map(addressOfDocument);
  const removed = without(documentsAt(round - 1).map(addressOfDocument), kept);
  await scratch.commit(documentsAt(round), removed);
  const result = await scratch.apply([...kept, ...removed]);
  const { steps = [], drift = [] }: Partial<Plan> = kept.length > 0 ? await scratch.plan(kept) : {};
  const differences = [
    ...[...steps, ...drift].map(({ address, lines }) => ({ address: resourceOf(address), words: joined(lines, '; ') })),
    ...(await stillLive(scratch, removed)).map((address) => ({ address, words: say`is still there` })),
  ];
  for (const play of plays) {
    const trouble = troubleIn(result, play.addresses);
    const own = differences.filter(({ address }) => play.addresses.includes(address));
    if (trouble) play.answer = refused(play.rehearsal, trouble);
    else if (own.length > 0) play.answer = storedOtherwise(own.map(({ address, words }) => say`${address}: ${words}`));
  }
}

/** Those of some removed resources that the vendor has neither deleted nor archived. A plan would not mention them. */
async function stillLive(scratch: ScratchFolder, removed: readonly Address[]): Promise<Address[]> {
  const lives = await Promise.all(removed.map((address) => scratch.live(address)));
  return removed.filter((_, index) => lives[index] && lives[index].fields.archived !== true);
}

function refused({ isPaid }: Rehearsal, trouble: Refusal): Answer {
  if (trouble instanceof CannotTry) return answer('skipped', trouble.reason, 'Such a change waits for a reviewer.');
  return isPaid
    ? answer('warning', trouble.reason, "If the account's plan lacks this, leave it out of the files. The rest works.")
    : answer('failed', trouble.reason, 'A merge of this kind would fail. Please report it.');
}

function storedOtherwise(differences: readonly Sentence[]): Answer {
  return answer(
    'failed',
    say`The write was accepted, but a new read still differs: ${joined(differences, '; ')}.`,
    'The vendor serves something other than the diff says. Do not merge changes of this kind, and please report it.',
  );
}
