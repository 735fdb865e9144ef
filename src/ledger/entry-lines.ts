// ledger.json has a line for each resource, and most of each line is the resource's environments. A pull request's plan
// looks at those of a few resources only, so they are parsed when they are first read.
import { isObject, type JsonObject, parseJson, setOwn } from '../model/json.ts';
import { withLazy } from '../model/memo.ts';
import type { Fields } from '../model/resource.ts';
import { shareRepeats } from '../model/sharing.ts';

const ENVIRONMENTS = '"environments":';
/** Canonical JSON has `fields` next, except in the few entries that have `fieldCommits`. */
const AFTER_ENVIRONMENTS = ',"fields":';

/** Undefined if the text is not laid out as `serialise` writes it. It is then to be parsed whole. */
export function parseByLine(text: string, unreadable: () => Error): JsonObject | undefined {
  const [opening = '', ...lines] = text.trimEnd().split('\n');
  const header = opening.endsWith('"resources":{') ? parseObject(opening + (lines.pop() ?? '')) : undefined;
  if (!header) return undefined;
  const resources: Record<string, JsonObject> = {};
  for (const line of lines) {
    const [address, entry] = entryIn(line.endsWith(',') ? line.slice(0, -1) : line, unreadable) ?? [];
    if (address === undefined || !entry) return undefined;
    setOwn(resources, address, entry);
  }
  return { ...header, resources };
}

function entryIn(line: string, unreadable: () => Error): [string, JsonObject] | undefined {
  const start = line.indexOf(ENVIRONMENTS);
  const end = line.indexOf(AFTER_ENVIRONMENTS, start);
  // A value can hold either mark too. A cut in the wrong place leaves brackets unmatched, or the environments in place.
  const isCut = start >= 0 && end >= 0 && !line.includes('"fieldCommits":');
  const rest = isCut ? memberIn(line.slice(0, start) + line.slice(end + 1)) : undefined;
  if (!rest || 'environments' in rest[1]) return memberIn(line);
  const environments = (): Record<string, Fields> => {
    const parsed = parseObject(line.slice(start + ENVIRONMENTS.length, end));
    if (!parsed) throw unreadable();
    return shareRepeats(parsed as Record<string, Fields>);
  };
  return [rest[0], withLazy(rest[1], 'environments', environments)];
}

/** Reads `"name":{...}`. */
function memberIn(text: string): [string, JsonObject] | undefined {
  const colon = text.indexOf('":{') + 1;
  const [name, value] = [parseJson(text.slice(0, colon)), parseObject(text.slice(colon + 1))];
  return typeof name === 'string' && value ? [name, value] : undefined;
}

export function parseObject(text: string | undefined): JsonObject | undefined {
  const value = parseJson(text ?? '');
  return isObject(value) ? value : undefined;
}
