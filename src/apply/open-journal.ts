import type { Run } from './comment.ts';
import { Journal } from '../ledger/journal.ts';
import { CONFIG_FILE, readerVersion } from '../files/index.ts';
import type { Repository } from '../git/repository.ts';
import { workingBlobs } from '../git/trees.ts';
import { unique } from '../model/json.ts';
import type { Plan } from '../plan/types.ts';
import type { Desired } from '../engine/desired.ts';
import type { Situation } from '../engine/build-plan.ts';

/** Blob ids by path, of every file that an apply rests on. */
export function hashFiles(repository: Repository, { declared, paths }: Desired): Promise<Map<string, string>> {
  const attachments = [...declared.values()].flatMap(({ source }) => source.attachments);
  return workingBlobs(repository, unique([CONFIG_FILE, ...paths, ...attachments]));
}

interface Opening {
  readonly situation: Situation;
  readonly plan: Plan;
  readonly run: Run;
  readonly blobs: ReadonlyMap<string, string>;
  /** Where the files are now, from the repository's root. */
  readonly folder: string;
}

export function openJournal({ situation: { desired, draft, ledger }, plan, run, blobs, folder }: Opening): Journal {
  const alwaysParsed = filesBeyondTheLedger(desired);
  return new Journal({
    ledger: { ...ledger, claim: undefined, folder: run.recorded ? folder : ledger.folder },
    draft,
    plan,
    run,
    reader: readerVersion(),
    configBlob: blobs.get(CONFIG_FILE),
    blobs: new Map([...blobs].filter(([file]) => !alwaysParsed.has(file))),
  });
}

/** The ledger cannot stand in for a file that holds tests, or that reads other files. */
function filesBeyondTheLedger({ declared, tests }: Desired): Set<string> {
  const reading = [...declared.values()].filter(({ source }) => source.attachments.length > 0);
  return new Set([...tests.map(({ place }) => place.file), ...reading.map(({ source }) => source.file)]);
}
