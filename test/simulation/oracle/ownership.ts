// What a set of files asks of a part, by "What a file owns" in docs/files.md.
import { itemsIn, MANAGED_FOLDERS, type Part, parsePart, type State, TAGS, type Value } from '../project.ts';

/** False if the part's document is elsewhere, its unit is unmanaged, or its field is ignored. */
export function isManaged(files: State, part: Part): boolean {
  const { kind, unit, resource, field, item } = parsePart(part);
  if (kind !== 'flag') return true;
  const folder = files[`${resource} folder`];
  if (field === 'archived' && folder === undefined) return true;
  const isIgnored = files[`${unit} ignore:${item ? `${field}s` : field}`];
  return MANAGED_FOLDERS.includes(String(folder)) && !files[`${unit} unmanaged`] && !isIgnored;
}

/** False if the document omits the part's field. An omitted list of rules, targets or members is an empty one. */
function hasLine(files: State, part: Part): boolean {
  const { unit, field } = parsePart(part);
  if (field === 'tag') return itemsIn(files, unit, field, TAGS).length > 0;
  return files[part] !== undefined || (field !== 'enabled' && field !== 'fallthrough');
}

export function isOwned(files: State, part: Part): boolean {
  return isManaged(files, part) && hasLine(files, part);
}

/** The value that the files give a part. Removing a flag's document asks for it to be archived. */
export function valueIn(files: State, part: Part): Value {
  const { resource, field } = parsePart(part);
  return field === 'archived' && files[`${resource} folder`] === undefined ? true : files[part];
}
