import { type Address, addressOf, resourceOf } from '../../model/address.ts';
import type { Config } from '../../model/config.ts';
import { groupBy } from '../../model/json.ts';
import type { Declared, Resource } from '../../model/resource.ts';
import { say, type Sentence } from '../../model/sentence.ts';
import { promptText } from '../../model/text.ts';
import type { Lookup } from '../../kinds/codec.ts';
import { kindNamed } from '../../kinds/index.ts';
import { FileEdits } from '../file-edits.ts';
import { folderTree, listFiles } from '../folder.ts';
import { templatesAmong } from '../templates/library.ts';
import { lookupIn, type Skipped } from '../write/index.ts';
import { decodeText } from '../yaml/text.ts';
import { confirmed, type EditContext, editDocument, type Rewrite } from './document.ts';
import { Sections } from './sections.ts';
import { UnsafeEdit } from './source.ts';

export type { Rewrite };

export interface Folder {
  readonly dir: string;
  readonly config: Config;
  /** Everything in it. */
  readonly declared: readonly Declared[];
  /** Live resources, for naming the variations of flags that have no file. */
  readonly live?: readonly Resource[];
}

export interface Edited {
  /** Nothing is on disk until this is saved. */
  readonly edits: FileEdits;
  readonly refused: Skipped[];
}

/**
 * Edits documents in place, changing only the bytes that must change. One that cannot be edited safely is left as it
 * is, and the others go ahead.
 */
export async function editResources(
  rewrites: readonly Rewrite[],
  { dir, config, declared, live = [] }: Folder,
): Promise<Edited> {
  const before = lookupIn([...live, ...declared]);
  const pending = new Map(rewrites.map((rewrite) => [addressOf(rewrite.declared), rewrite]));
  const refused: Skipped[] = [];
  const templates = templatesAmong(folderTree(dir), () => listFiles(dir, config));
  // How one document names a variation can depend on the edit to another. So after a refusal, start again without that
  // edit.
  for (;;) {
    const edits = new FileEdits(dir);
    const after: Lookup = (identity) => pending.get(addressOf(identity))?.target ?? before(identity);
    const followers = declared.filter((each) => !pending.has(addressOf(each)) && leadersOf(each, pending).length > 0);
    const all = [...pending.values(), ...followers.map((each) => ({ declared: each, target: each }))];
    const refusals = await rewriteAll(all, declared, { edits, config, templates, before, after });
    if (refusals.size === 0) return { edits, refused };
    const dropped = [...refusals].flatMap(([resource, reason]) =>
      (pending.has(addressOf(resource)) ? [addressOf(resource)] : leadersOf(resource, pending)).map((address) => ({
        address,
        reason,
      })),
    );
    refused.push(...dropped.filter(({ address }) => pending.delete(address)));
  }
}

/** The resources being edited whose variations this one names. */
function leadersOf(resource: Resource, pending: ReadonlyMap<Address, Rewrite>): Address[] {
  const references = kindNamed(resource.kind).references?.(resource) ?? [];
  return references.flatMap(({ to, item }) => (item && pending.get(resourceOf(to))?.target ? [resourceOf(to)] : []));
}

async function rewriteAll(
  rewrites: readonly Rewrite[],
  everything: readonly Declared[],
  context: EditContext,
): Promise<Map<Declared, Sentence>> {
  const refusals = new Map<Declared, Sentence>();
  const readers = groupBy(
    everything.flatMap(({ source }) => source.attachments),
    (path) => path,
  );
  const isShared = (path: string): boolean => (readers.get(path)?.length ?? 0) > 1;
  for (const [file, inFile] of groupBy(rewrites, ({ declared }) => declared.source.file)) {
    const sections = new Sections(decodeText(await context.edits.read(file)).text);
    for (const rewrite of inFile) {
      try {
        await rewriteOne(rewrite, sections, isShared, context);
      } catch (error) {
        if (!(error instanceof UnsafeEdit)) throw error;
        const start = sections.startOf(rewrite.declared.source.locate().line);
        const place = error.line === undefined ? file : `${file}:${start + error.line}`;
        refusals.set(rewrite.declared, say`${place} has to be edited by hand: ${error.message}.`);
      }
    }
    context.edits.set(file, sections.text());
  }
  return refusals;
}

async function rewriteOne(
  rewrite: Rewrite,
  sections: Sections,
  isShared: (attachment: string) => boolean,
  context: EditContext,
): Promise<void> {
  const { declared, target } = rewrite;
  const { edits } = context;
  const { line } = declared.source.locate();
  const edited = target && (await editDocument(sections.get(line), rewrite, context));
  if (!edited) await confirmed(sections.get(line), declared, context);
  for (const [path, text] of edited?.attachments ?? []) {
    const current = declared.source.attachments.includes(path) ? decodeText(await edits.read(path)).text : undefined;
    // A file that differs only in the line breaks at its end is left untouched, since editors add those.
    if (current !== undefined && promptText(current) === promptText(text)) continue;
    if (isShared(path)) throw new UnsafeEdit(`other documents read ${path} too`);
    edits.set(path, text);
  }
  // A template may name a file that its last user has stopped reading, so that user deletes none.
  for (const path of declared.source.expansion?.files.length ? [] : declared.source.attachments) {
    const isStillNeeded =
      isShared(path) || edited?.attachments.has(path) || declared.annotations?.files?.includes(path);
    if (!isStillNeeded) edits.set(path, undefined);
  }
  if (edited) sections.set(line, edited.text);
  else sections.remove(line);
}
