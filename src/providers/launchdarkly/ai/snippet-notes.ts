// Warns of a prompt that names a snippet, or a version of one, that its author cannot have meant. LaunchDarkly's spec does
// not give this syntax, and so nothing is refused.
import type { AiConfig } from '../../../kinds/ai-config/types.ts';
import { type SnippetUse, snippetUses } from '../../../kinds/ai-config/snippets.ts';
import type { PromptSnippet } from '../../../kinds/platform/prompt-snippet.ts';
import { equal } from '../../../model/json.ts';
import { say, type Sentence } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import { unlessItFails } from '../../errors.ts';
import type { Adapter, Edit } from '../../provider.ts';
import { api } from '../api.ts';
import type { Session } from '../session.ts';

export function withSnippetNotes<Native>(
  session: Session,
  adapter: Adapter<AiConfig, Native>,
): Adapter<AiConfig, Native> {
  return {
    ...adapter,
    async preview(edit) {
      const [preview, notes = []] = await Promise.all([adapter.preview(edit), unlessItFails(notesOn(session, edit))]);
      return notes.length === 0 ? preview : { ...preview, notes: [...(preview.notes ?? []), ...notes] };
    },
  };
}

async function notesOn(session: Session, { address, changes, live, target }: Edit<AiConfig>): Promise<Note[]> {
  if (!changes.some(({ field }) => field === 'variations')) return [];
  const known = snippetUses(live?.fields.variations);
  const added = snippetUses(target?.fields.variations).filter((use) => !known.some((each) => equal(each, use)));
  const doubts = await Promise.all(added.map((use) => doubtAbout(session, use)));
  return doubts.flatMap((message) => (message ? { address, level: 'warning', message } : []));
}

async function doubtAbout(session: Session, { key, version }: SnippetUse): Promise<Sentence | undefined> {
  const route = api`/projects/${session.project}/ai-configs/prompt-snippets/${key}`;
  const live = await session.cache.get(`snippet ${key}`, () =>
    session.http.find<{ version: number; text?: string }>(route),
  );
  const hints = await session.hintsOf<PromptSnippet>({ kind: 'prompt-snippet', key });
  const declared = hints.find((hint) => 'source' in hint);
  if (!live && !declared)
    return say`A prompt names the snippet ${key}, which is neither in the project nor in the files.`;
  const recorded = hints.find((hint) => hint !== declared);
  const isEdited = declared !== undefined && ![live?.text, recorded?.fields.text].includes(declared.fields.text);
  const newest = (live?.version ?? 0) + Number(isEdited || !live);
  if (version === undefined || version === newest) return undefined;
  const state = isEdited ? say`this plan makes version ${newest}` : say`its newest is ${newest}`;
  return say`A prompt names version ${version} of the snippet ${key}, and ${state}. Every edit makes a version, and so does a revert.`;
}
