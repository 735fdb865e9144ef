import type { Config } from '../../model/config.ts';
import { Cursor, quoted } from '../../model/cursor.ts';
import { isObject, type JsonObject } from '../../model/json.ts';
import { type Diagnostic, isError } from '../../model/problems.ts';
import type { Declared, Resource } from '../../model/resource.ts';
import { moment } from '../../model/time.ts';
import type { Lookup, Lookups } from '../../kinds/codec.ts';
import { kindNamed } from '../../kinds/index.ts';
import { scheduleEdits, withRemainingMilestones } from '../../kinds/targeting/schedule/edit.ts';
import { asWritten } from '../../kinds/targeting/schedule/fold.ts';
import { readDocument } from '../document.ts';
import { type Encoded, encodeResource, overlaid } from '../encode.ts';
import type { FileEdits } from '../file-edits.ts';
import type { FileTree } from '../folder.ts';
import type { TemplateSource } from '../templates/library.ts';
import { PlainExpander } from '../templates/plain.ts';
import { documentsIn, readAgainst } from '../written.ts';
import { disagreement } from './agreement.ts';
import { overridesFor, type Versions } from './overrides.ts';
import { patchDocument } from './patch.ts';
import { UnsafeEdit } from './source.ts';

export interface EditContext extends Lookups {
  readonly edits: FileEdits;
  readonly config: Config;
  readonly templates: TemplateSource;
}

export interface Rewrite {
  readonly declared: Declared;
  /** What its document should declare, or absent to remove it. It may name a variation by the value that it had. */
  readonly target?: Resource;
  /** By default, as declared. */
  readonly ignored?: Declared['ignored'];
}

export interface EditedDocument {
  readonly text: string;
  readonly attachments: Encoded['attachments'];
}

/** Edits a document's text to declare `target`, and reads the result back to confirm it. Throws `UnsafeEdit`. */
export async function editDocument(
  text: string,
  { declared, target: wanted = declared, ignored = declared.ignored }: Rewrite,
  context: EditContext,
): Promise<EditedDocument> {
  const { edits, config } = context;
  const { file, attachments } = declared.source;
  const kind = kindNamed(declared.kind);
  refuseOrphanedMilestones(declared, wanted);
  const unfollowed = withRemainingMilestones(kind, declared, wanted);
  const target = kind.codec.follow?.(unfollowed, context) ?? unfollowed;
  const written = await confirmed(text, declared, context);
  const encoding = { edits, config, file, ignored: declared.ignored, previous: { written, attachments } };
  const before = await encodeResource(asWritten(declared), { ...encoding, lookup: context.before });
  const after = await encodeResource(target, { ...encoding, ignored, lookup: context.after });
  const edit = { before: before.document, after: after.document };
  const tree = overlaid(edits, after.attachments);
  let fault = 'its template gives a value that cannot be overridden';
  for (const way of declared.source.expansion ? await waysAtTheUse(text, declared, edit, context) : [edit]) {
    const edited = patchDocument(text, way.before, way.after);
    const result = await readBack(edited, file, tree, context, context.after);
    if (typeof result === 'string') fault = `it would no longer be valid. ${result}`.replace(/\.$/, '');
    else {
      const field = disagreement(result.resource, linked(target, context.after));
      if (field === undefined) return { text: edited, attachments: after.attachments };
      fault = `the way in which "${field}" is written leaves no safe edit`;
    }
  }
  throw new UnsafeEdit(fault);
}

/** Only a person can say what becomes of a milestone whose rule is taken away. Throws `UnsafeEdit`. */
function refuseOrphanedMilestones(declared: Declared, target: Resource): void {
  for (const [environment, { orphaned }] of scheduleEdits(kindNamed(declared.kind), declared, target)) {
    const [first] = orphaned;
    if (!first?.rule) continue;
    throw new UnsafeEdit(
      `in ${environment}, the milestone of ${moment(first.at)} changes the rule ${quoted(first.rule.name)}, which would be gone. Name another rule in that milestone, or remove it`,
    );
  }
}

/** The ways to make an edit to an expanded document in the document that is written, best first. Throws `UnsafeEdit`. */
async function waysAtTheUse(
  text: string,
  { kind, source }: Declared,
  edit: Versions,
  context: EditContext,
): Promise<Iterable<Versions>> {
  const { schema } = kindNamed(kind).codec;
  const [document] = documentsIn(source.file, Buffer.from(text), []);
  const written = document && readAgainst(document, schema, [])?.value;
  if (!document || !isObject(written)) throw new UnsafeEdit('its document is gone');
  const expander = new PlainExpander(await context.templates(), context.config.environments, document);
  return overridesFor(written, edit, schema, expander);
}

/** What the document says, provided that it still is what was read earlier. Throws `UnsafeEdit`. */
export async function confirmed(text: string, declared: Declared, context: EditContext): Promise<JsonObject> {
  const { edits, before } = context;
  const current = await readBack(text, declared.source.file, edits, context, before);
  if (typeof current !== 'string' && disagreement(current.resource, linked(asWritten(declared), before)) === undefined)
    return current.written;
  throw new UnsafeEdit('it changed while flagplan was working');
}

function linked(resource: Resource, lookup: Lookup): Resource {
  return kindNamed(resource.kind).codec.link?.(resource, lookup, new Cursor()) ?? resource;
}

/** The resource that a text declares, or else its first fault. */
async function readBack(
  text: string,
  file: string,
  tree: FileTree,
  { config, templates }: EditContext,
  lookup: Lookup,
): Promise<{ readonly resource: Resource; readonly written: JsonObject } | string> {
  const diagnostics: Diagnostic[] = [];
  const [document] = documentsIn(file, Buffer.from(text), diagnostics);
  const read = document && (await readDocument(document, { tree, config, templates, file, now: 0 }, diagnostics));
  const error = diagnostics.find(isError);
  if (error || !read || !('declared' in read)) return error?.message ?? 'It declares nothing.';
  return { resource: linked(asWritten(read.declared), lookup), written: read.written };
}
