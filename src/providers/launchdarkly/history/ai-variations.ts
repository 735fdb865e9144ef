// The audit log is not known to show an AI variation's values. A variation keeps all of its versions, though, so each
// entry is matched with the version that it made.
import type { LoggedEdit, Resource } from '../../../model/resource.ts';
import { decodeVariation } from '../ai/decode.ts';
import { configPath, variationPath, type WireAiVariation, type WireConfig } from '../ai/wire.ts';
import { itemsOf } from '../api.ts';
import type { Session } from '../session.ts';
import { SAME_WRITE_MS } from './audit-log.ts';

interface VariationEdit {
  readonly at: number;
  readonly before?: WireAiVariation;
  readonly after: WireAiVariation;
}

/** `edits` are those of an AI config's own settings, newest first. One that matches no version stays as it is. */
export async function withVariationValues(
  session: Session,
  key: string,
  edits: readonly LoggedEdit[],
): Promise<LoggedEdit[]> {
  const isToVariation = ({ fields }: LoggedEdit): boolean => fields?.includes('variations') === true;
  const oldest = edits.findLast(isToVariation);
  if (!oldest) return [...edits];
  const unmatched = await variationEdits(session, key, oldest.at - SAME_WRITE_MS);
  const holding = (variation: WireAiVariation | undefined): Resource => ({
    kind: 'ai-config',
    key,
    fields: { variations: variation ? [decodeVariation(variation)] : [] },
    environments: {},
  });
  return edits.map((edit) => {
    const [made] = unmatched;
    if (!isToVariation(edit) || !made || Math.abs(edit.at - made.at) > SAME_WRITE_MS) return edit;
    unmatched.shift();
    return { ...edit, at: made.at, sides: { before: holding(made.before), after: holding(made.after) } };
  });
}

/** Newest first. Only the variations that have changed since then cost a request. */
async function variationEdits({ http, project }: Session, key: string, since: number): Promise<VariationEdit[]> {
  const { variations = [] } = await http.get<WireConfig>(configPath(project, key));
  const lists = variations
    .filter(({ createdAt = 0 }) => createdAt > since)
    .map(async (latest) => {
      const path = variationPath(project, key, latest.key);
      const versions = itemsOf<WireAiVariation>(await http.get(path), path).toSorted((a, b) => a.version - b.version);
      return versions.map((after, index) => ({ at: after.createdAt ?? 0, before: versions[index - 1], after }));
    });
  return (await Promise.all(lists)).flat().sort((a, b) => b.at - a.at);
}
