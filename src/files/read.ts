import { setImmediate } from 'node:timers/promises';
import type { Address } from '../model/address.ts';
import type { Config, TestSuite } from '../model/config.ts';
import { unique } from '../model/json.ts';
import type { Diagnostic } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import { checkTogether } from './cross-checks.ts';
import type { DocumentContext } from './decode.ts';
import { readDocument, type ResourceDocument } from './document.ts';
import { type FileTree, reasonOf } from './folder.ts';
import { templatesAmong, type TemplateSource } from './templates/library.ts';
import type { ExpansionContext } from './templates/read.ts';
import { documentsIn } from './written.ts';

export interface Documents {
  /** Not to be planned while `diagnostics` holds an error: what could not be read is missing here. */
  readonly declared: Declared[];
  readonly tests: TestSuite[];
  /** The files that hold a template. */
  readonly templateFiles: string[];
  /** The resources whose documents could not be expanded. Each has an error in `diagnostics`. */
  readonly unexpanded: Address[];
  readonly diagnostics: Diagnostic[];
}

/** How long parsing may run before it yields to the event loop, where the vendor's replies may be waiting. */
const TURN_MS = 5;

/** What one file holds, before it is checked against the others. */
interface Contents extends Omit<Documents, 'declared'> {
  readonly resources: ResourceDocument[];
}

/** Reads subsets of a folder's files, and parses none twice. Bad input is reported, never thrown. */
export class DocumentReader {
  readonly #context: Omit<DocumentContext, 'file'> & ExpansionContext;
  readonly #parsed = new Map<string, Contents>();
  #turnEnds = 0;

  /** `templates` are those of the whole folder, since a document may use one from a file that is not being read. */
  constructor(tree: FileTree, config: Config, templates: TemplateSource, now = Date.now(), skipsAnnotations = false) {
    this.#context = { tree, config, templates, now, skipsAnnotations, excesses: new Map() };
  }

  /** The documents of these files, checked against each other. */
  async read(paths: readonly string[]): Promise<Documents> {
    const files: Contents[] = [];
    for (const file of paths) files.push(this.#parsed.get(file) ?? (await this.#parse(file)));
    const diagnostics = files.flatMap((each) => each.diagnostics);
    const resources = files.flatMap((each) => each.resources);
    const declared = checkTogether(resources, diagnostics);
    return {
      declared,
      tests: files.flatMap(({ tests }) => tests),
      templateFiles: unique(files.flatMap(({ templateFiles }) => templateFiles)),
      unexpanded: files.flatMap(({ unexpanded }) => unexpanded),
      diagnostics: inReadingOrder(diagnostics),
    };
  }

  async #parse(file: string): Promise<Contents> {
    const contents: Contents = { resources: [], tests: [], templateFiles: [], unexpanded: [], diagnostics: [] };
    const { resources, tests, templateFiles, unexpanded, diagnostics } = contents;
    const bytes = await this.#context.tree
      .read(file)
      .catch((error: unknown) => void diagnostics.push(unreadable(file, error)));
    for (const document of bytes ? documentsIn(file, bytes, diagnostics) : []) {
      const read = await readDocument(document, { ...this.#context, file }, diagnostics);
      if (read && 'test' in read) tests.push(read.test);
      else if (read && 'isTemplate' in read) templateFiles.push(file);
      else if (read && 'unexpanded' in read) unexpanded.push(read.unexpanded);
      else if (read) {
        const { written, ...resource } = read;
        resources.push(resource);
      }
      if (performance.now() < this.#turnEnds) continue;
      await setImmediate();
      this.#turnEnds = performance.now() + TURN_MS;
    }
    this.#parsed.set(file, contents);
    return contents;
  }
}

/** Reads files that are a whole folder, so that each template is in one of them. */
export function readDocuments(
  tree: FileTree,
  paths: readonly string[],
  config: Config,
  now?: number,
): Promise<Documents> {
  return new DocumentReader(
    tree,
    config,
    templatesAmong(tree, () => paths),
    now,
  ).read(paths);
}

function unreadable(file: string, error: unknown): Diagnostic {
  return {
    severity: 'error',
    message: `The file cannot be read. ${reasonOf(error)}`,
    hint: 'Mend it, or list it under exclude in flagplan.yaml.',
    place: { file, line: 1, column: 1 },
  };
}

/** A fault in a value that several places share, through an anchor or from the top of a segment, is told once. */
function inReadingOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = new Map(diagnostics.map((each) => [JSON.stringify([each.place, each.message]), each]));
  return [...distinct.values()].sort(({ place: a }, { place: b }) => {
    if (!a || !b) return 0;
    return a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1;
  });
}
