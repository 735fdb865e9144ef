import { parseAllDocuments } from 'yaml';
import { folderTree } from '../../files/index.ts';
import { decodeText } from '../../files/yaml/text.ts';
import { isObject, type JsonObject } from '../../model/json.ts';
import { FlagplanError } from '../../model/problems.ts';
import { counted, plain, say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { Folder } from '../folder.ts';

const MOST_SAMPLES = 20_000;

/**
 * Loads the sample contexts that the config names. A fault in their file is only a warning, since they merely inform.
 * No message quotes the file, which may hold personal data.
 */
export async function loadSamples({ dir, config }: Folder): Promise<{ samples: JsonObject[]; notes: Note[] }> {
  const file = config.impact.contexts;
  if (file === undefined) return { samples: [], notes: [] };
  try {
    const bytes = await folderTree(dir)
      .read(file)
      .catch(() => fail('It is missing, or is not a file inside the folder.'));
    const { text, fault } = decodeText(bytes);
    if (fault) fail(fault.message);
    const all = /\.ya?ml$/i.test(file) || text.trimStart().startsWith('[') ? fromYaml(text) : fromLines(text);
    const message = say`Only the first ${plain(counted(MOST_SAMPLES, 'context'))} of ${file} are counted.`;
    return {
      samples: all.slice(0, MOST_SAMPLES),
      notes: all.length > MOST_SAMPLES ? [{ level: 'info', message }] : [],
    };
  } catch (error) {
    if (!(error instanceof FlagplanError)) throw error;
    const message = say`The sample contexts in ${file} are not counted. ${plain(error.message)}`;
    return { samples: [], notes: [{ level: 'warning', message }] };
  }
}

function fail(message: string): never {
  throw new FlagplanError(message);
}

function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function fromLines(text: string): JsonObject[] {
  return text.split('\n').flatMap((line, index) => {
    if (line.trim() === '') return [];
    const context = attempt(() => JSON.parse(line));
    return isObject(context)
      ? [context]
      : fail(`Line ${index + 1} is not a JSON object. Put one context on each line.`);
  });
}

function fromYaml(text: string): JsonObject[] {
  const items = parseAllDocuments(text, { merge: true, uniqueKeys: false }).flatMap((document) => {
    const [error] = document.errors;
    if (error) fail(`Line ${error.linePos?.[0].line ?? 1} is not valid YAML.`);
    const value = attempt(() => JSON.parse(JSON.stringify(document.toJS())));
    return value === undefined ? fail('Its aliases cannot be resolved.') : (value ?? []);
  });
  return items.map((item, index) =>
    isObject(item) ? withTextKey(item) : fail(`Item ${index + 1} is not a context. Write a list of mappings.`),
  );
}

/** YAML reads `key: 42` as a number, which an SDK would refuse. */
function withTextKey(context: JsonObject): JsonObject {
  if (context.kind !== 'multi')
    return typeof context.key === 'number' ? { ...context, key: String(context.key) } : context;
  return Object.fromEntries(
    Object.entries(context).map(([kind, part]) => [kind, isObject(part) ? withTextKey(part) : part]),
  );
}
