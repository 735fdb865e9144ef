import { Cursor, type Problem } from '../../model/cursor.ts';
import { fieldsOf, type Resource, withFields } from '../../model/resource.ts';
import { kindNamed } from '../../kinds/index.ts';
import { decodeResource } from '../decode.ts';
import { type Encoded, encodeResource, type Encoding, overlaid } from '../encode.ts';
import type { Ignored } from '../ignore.ts';
import { schemaProblems } from '../schema/validate.ts';
import { renderDocument } from '../yaml/render.ts';
import { schemaLine } from './schemas.ts';

export interface NewDocument {
  readonly text: string;
  readonly attachments: Encoded['attachments'];
  /** One for each field that had to be handed to `ignore`. */
  readonly remarks: readonly string[];
}

type NewFile = Omit<Encoding, 'ignored' | 'previous'>;

/**
 * The file for a resource. A vendor can hold what a file may not say, such as weights that do not total 100: such a
 * field is handed to `ignore`, so that the file validates and the field stays as it is.
 */
export async function newDocument(
  start: Resource,
  newFile: NewFile,
): Promise<NewDocument | { readonly fault: string }> {
  let resource = start;
  const ignored: Ignored[number][] = [];
  const remarks: string[] = [];
  for (;;) {
    const encoded = await encodeResource(resource, { ...newFile, ignored });
    const problem = await firstError(resource.kind, encoded, newFile);
    if (!problem) {
      const comments = remarks.map((remark) => `# ${remark.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')}\n`).join('');
      const text = schemaLine(newFile.file) + comments + renderDocument(encoded.document);
      return { text, attachments: encoded.attachments, remarks };
    }
    const [first, second, third] = problem.path.map(String);
    const [field = '', environment] = first === 'environments' ? [third, second] : [first, undefined];
    const units = environment === undefined ? [undefined, ...Object.keys(resource.environments)] : [environment];
    if (!units.some((unit) => fieldsOf(resource, unit)?.[field] !== undefined)) return { fault: problem.message };
    for (const unit of units) {
      const { [field]: dropped, ...others } = fieldsOf(resource, unit) ?? {};
      resource = withFields(resource, unit, others);
    }
    ignored.push({ field, environment });
    const where = environment === undefined ? '' : ` in ${environment}`;
    remarks.push(`"${field}"${where} is ignored, because a file cannot say what is live. ${problem.message}`);
  }
}

async function firstError(
  kind: string,
  { document, attachments }: Encoded,
  newFile: NewFile,
): Promise<Problem | undefined> {
  const { edits, config, file, lookup } = newFile;
  const { codec } = kindNamed(kind);
  const at = new Cursor(schemaProblems(codec.schema, document));
  if (at.problems.length === 0) {
    const context = { tree: overlaid(edits, attachments), config, file, now: 0 };
    const { resource } = await decodeResource(codec, document, context, at);
    codec.link?.(resource, lookup, at);
  }
  return at.problems.find(({ severity }) => severity === 'error');
}
