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

type Setting = Omit<Encoding, 'ignored' | 'previous'>;

/**
 * The file for a resource. A vendor can hold what a file may not say, such as weights that do not total 100: such a
 * field is handed to `ignore`, so that the file validates and the field stays as it is.
 */
export async function newDocument(
  start: Resource,
  setting: Setting,
): Promise<NewDocument | { readonly fault: string }> {
  let resource = start;
  const ignored: Ignored[number][] = [];
  const remarks: string[] = [];
  for (;;) {
    const encoded = await encodeResource(resource, { ...setting, ignored });
    const problem = await firstError(resource.kind, encoded, setting);
    if (!problem) {
      const comments = remarks.map((remark) => `# ${remark.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')}\n`).join('');
      const text = schemaLine(setting.file) + comments + renderDocument(encoded.document);
      return { text, attachments: encoded.attachments, remarks };
    }
    const [first, second, third] = problem.path.map(String);
    const [field = '', environment] = first === 'environments' ? [third, second] : [first, undefined];
    const scopes = environment === undefined ? [undefined, ...Object.keys(resource.environments)] : [environment];
    if (!scopes.some((scope) => fieldsOf(resource, scope)?.[field] !== undefined)) return { fault: problem.message };
    for (const scope of scopes) {
      const { [field]: dropped, ...others } = fieldsOf(resource, scope) ?? {};
      resource = withFields(resource, scope, others);
    }
    ignored.push({ field, environment });
    const where = environment === undefined ? '' : ` in ${environment}`;
    remarks.push(`"${field}"${where} is ignored, because a file cannot say what is live. ${problem.message}`);
  }
}

async function firstError(
  kind: string,
  { document, attachments }: Encoded,
  setting: Setting,
): Promise<Problem | undefined> {
  const { draft, config, file, lookup } = setting;
  const { codec } = kindNamed(kind);
  const at = new Cursor(schemaProblems(codec.schema, document));
  if (at.problems.length === 0) {
    const around = { tree: overlaid(draft, attachments), config, file, now: 0 };
    const { resource } = await decodeResource(codec, document, around, at);
    codec.link?.(resource, lookup, at);
  }
  return at.problems.find(({ severity }) => severity === 'error');
}
