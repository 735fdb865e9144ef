import { assertListed } from '../authoring/targeting.ts';
import { type Folder, loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { readGitHalf } from '../engine/chronicle/from-git.ts';
import { readVendorHalf } from '../engine/chronicle/from-vendor.ts';
import { kindNamed } from '../kinds/index.ts';
import { type Address, addressOf, byAddress, parseAddress, resourceOf } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import { nearest, suggestion } from '../model/cursor.ts';
import { FlagplanError, InvalidFilesError } from '../model/problems.ts';
import { type Declared, fieldsOf } from '../model/resource.ts';
import { say } from '../model/sentence.ts';
import { mergeEvents } from '../plan/chronicle/merge.ts';
import type { Chronicle, FileEvent } from '../plan/chronicle/types.ts';
import { PLAN_VERSION } from '../plan/types.ts';
import { vendorNamed } from '../providers/index.ts';

export interface HistoryOptions extends CommonOptions {
  /** A flag's key, or any address. It may be that of a resource which has been removed, or which has no file. */
  readonly subject: string;
  /** Leave out what happened in the other environments. */
  readonly environment?: string;
}

/** Says who changed a resource, when, how and why, from git and the vendor's log. Without a token, it gives git's half. */
export async function history(options: HistoryOptions): Promise<Chronicle> {
  const folder = await openFolder(options.dir);
  const { config } = folder;
  const vendor = await vendorNamed(config.provider);
  const declared = await readableDocuments(folder);
  const address = addressMeantBy(options.subject, declared ?? [], vendor);
  const environment = options.environment ?? parseAddress(options.subject).environment;
  if (environment !== undefined) assertListed(environment, config);

  const git = await readGitHalf(address, declared ? byAddress(declared).get(address) : 'unknown', folder, vendor);
  const environments = environment === undefined ? config.environments : [environment];
  const log = await readVendorHalf({ address, environments, document: git.document }, folder, vendor, options);
  if (!git.document && log.events.length === 0) throw unknownSubject(address, declared ?? [], log.status === 'read');

  // The other environments' logs were not read, so nothing can be said of what became of their edits.
  const inFiles = environment === undefined ? git.events : git.events.map((event) => narrowed(event, environment));
  const entries = mergeEvents(kindNamed(parseAddress(address).kind), inFiles, log, git.branch);
  const broken = declared ? [] : [say`The files hold errors, so edits that are not committed are missing.`];
  return {
    version: PLAN_VERSION,
    provider: config.provider,
    project: config.project,
    address,
    entries,
    vendorLog: log.status,
    gaps: [...broken, ...git.gaps, ...log.gaps],
  };
}

/** Undefined if the files hold errors. Whoever asks who changed a flag may be in an incident, and should get an answer. */
async function readableDocuments(folder: Folder): Promise<Declared[] | undefined> {
  try {
    return (await loadDocuments(folder)).declared;
  } catch (error) {
    if (error instanceof InvalidFilesError) return undefined;
    throw error;
  }
}

/** A bare key is a flag's, unless only a document of another kind has it. */
function addressMeantBy(subject: string, declared: readonly Declared[], { kinds }: Capabilities): Address {
  if (!subject.includes('/')) {
    const holders = declared.filter(({ key }) => key === subject).map(({ kind }) => kind);
    return addressOf({ kind: holders.includes('flag') ? 'flag' : (holders[0] ?? 'flag'), key: subject });
  }
  const { kind } = parseAddress(subject);
  if (!kinds.includes(kind)) throw new FlagplanError(`There is no kind "${kind}". ${suggestion(kind, kinds)}`);
  return resourceOf(subject);
}

function unknownSubject(address: Address, declared: readonly Declared[], wasLogRead: boolean): FlagplanError {
  const { kind, key } = parseAddress(address);
  const near = nearest(
    key,
    declared.flatMap((each) => (each.kind === kind ? each.key : [])),
  );
  const vendor = wasLogRead ? "the vendor's log has nothing on it" : "the vendor's log of it could not be read";
  const advice = near === undefined ? 'flagplan list shows the flags.' : `Did you mean "${near}"?`;
  return new FlagplanError(`No file has ever declared the ${kindNamed(kind).noun} "${key}", and ${vendor}. ${advice}`);
}

function narrowed({ edits, document, ...event }: FileEvent, environment: string): FileEvent {
  const isKept = (part: { readonly environment?: string }): boolean =>
    (part.environment ?? environment) === environment;
  const fields = fieldsOf(document, environment);
  return {
    ...event,
    edits: edits.filter(isKept).map((edit) => ({ ...edit, lines: edit.lines.filter(isKept) })),
    document: document && { ...document, environments: fields ? { [environment]: fields } : {} },
  };
}
