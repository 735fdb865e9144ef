// A template can stand in any file of the folder. This finds them all, without parsing the files that hold none.
import { folded, quoted, suggestion } from '../../model/cursor.ts';
import { groupBy } from '../../model/json.ts';
import { once } from '../../model/memo.ts';
import { type Diagnostic, isError } from '../../model/problems.ts';
import { templateSchema } from '../../kinds/template.ts';
import type { FileTree } from '../folder.ts';
import { Unreadable } from '../unreadable.ts';
import { documentsIn, kindOf, type ParsedDocument } from '../written.ts';
import { decodeText } from '../yaml/text.ts';
import { type Fault, lineOf, nameAndLine, readTemplate, type Template } from './definition.ts';
import type { Mapping } from './values.ts';

/** A template whose document has no error. */
export type SoundTemplate = Template & { readonly body: Mapping };

/** Gives the folder's templates. It is called only for a document that needs them, since it reads every file. */
export type TemplateSource = (usedIn?: string) => Promise<TemplateLibrary>;

export interface TemplateFile {
  readonly file: string;
  readonly templates: readonly Template[];
  /** True if it has an error that may hide a template. */
  readonly isBroken: boolean;
}

export class TemplateLibrary {
  readonly #byKey: ReadonlyMap<string, readonly [Template, ...Template[]]>;
  readonly #brokenFile: string | undefined;

  constructor(files: readonly TemplateFile[]) {
    this.#byKey = groupBy(
      files.flatMap(({ templates }) => templates),
      ({ key }) => key,
    );
    this.#brokenFile = files.find(({ isBroken }) => isBroken)?.file;
  }

  /** More than one is an error. */
  declaredAs(key: string): readonly Template[] {
    return this.#byKey.get(key) ?? [];
  }

  /** The template with this key, or why it cannot be used. */
  find(key: string): SoundTemplate | Omit<Fault, 'origin'> {
    const [template, second] = this.declaredAs(key);
    if (!template) return { message: `There is no template ${quoted(key)}.`, hint: this.#wayToFind(key) };
    if (second) {
      const message = `The template ${quoted(key)} is declared twice, at ${lineOf(template.origin)} and ${lineOf(second.origin)}.`;
      return { message, hint: 'Remove one of the two, or give it another key.', about: template };
    }
    const { body } = template;
    if (body) return { ...template, body };
    return { message: `The template ${nameAndLine(template)} has an error.`, hint: 'Mend it there.', about: template };
  }

  #wayToFind(key: string): string {
    if (this.#brokenFile !== undefined) return `If it is in ${this.#brokenFile}, mend the error in that file.`;
    if (this.#byKey.size > 0) return suggestion(key, [...this.#byKey.keys()]);
    return 'Add a document with "kind: Template" and that key.';
  }
}

/** How a file shows that it holds a template. Looking for this costs far less than parsing. */
export const TEMPLATE_LINE = /\bkind["']?\s*:\s*["']?template\b/i;

/** The templates in one file. Its errors are reported when the file itself is read. */
export function templatesIn(file: string, bytes: Uint8Array): TemplateFile {
  if (!TEMPLATE_LINE.test(decodeText(bytes).text)) return { file, templates: [], isBroken: false };
  const diagnostics: Diagnostic[] = [];
  const templates: Template[] = [];
  for (const document of documentsIn(file, bytes, diagnostics)) {
    const own: Diagnostic[] = [];
    const template = isTemplate(document) ? readTemplate(document, own) : undefined;
    if (template) templates.push(template);
    else diagnostics.push(...own);
  }
  return { file, templates, isBroken: diagnostics.some(isError) };
}

function isTemplate(document: ParsedDocument): boolean {
  try {
    return folded(kindOf(document)?.source ?? '') === folded(templateSchema.title);
  } catch (error) {
    if (error instanceof Unreadable) return false;
    throw error;
  }
}

/** The templates in these files of a tree. A file that cannot be read holds none. */
export function templatesAmong(
  tree: FileTree,
  paths: () => readonly string[] | Promise<readonly string[]>,
): TemplateSource {
  return once(async () => {
    const files: TemplateFile[] = [];
    for (const path of await paths()) {
      const bytes = await tree.read(path).catch(() => undefined);
      if (bytes) files.push(templatesIn(path, bytes));
    }
    return new TemplateLibrary(files);
  });
}
