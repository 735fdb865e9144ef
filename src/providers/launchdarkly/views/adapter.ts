// Views have routes of their own, so they are a layer around the adapters of flags and segments. Only a creation
// carries them itself, as `viewKeys`, since a project can refuse a creation without them.
import { closest } from 'fastest-levenshtein';
import { FlagplanError } from '../../../model/problems.ts';
import { type Live, type Resource, unitsOf } from '../../../model/resource.ts';
import { plain, say, type Sentence } from '../../../model/sentence.ts';
import { unlessItFails, VendorError } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { listChanges } from '../../lists.ts';
import { shown } from '../../preview.ts';
import { type Adapter, type Edit, followUp, type WriteContext } from '../../provider.ts';
import { unitOf } from '../approvals/gate.ts';
import { projectSettings } from '../project-settings.ts';
import type { Session } from '../session.ts';
import { type LinkReply, linkRequests, readViewKeys, readViewsOf, viewsIn } from './links.ts';
import { inViews, ViewReader } from './read.ts';

export function withViews<R extends Resource, Native>(session: Session, inner: Adapter<R, Native>): Adapter<R, Native> {
  const reader = session.shared(ViewReader);
  return {
    ...inner,
    list: async (environments) => reader.whereOwned(await inner.list(environments)),
    get: async (keys, environments) => reader.whereOwned(await inner.get(keys, environments)),
    complete: (listed) => reader.everywhere(listed),

    async preview(edit) {
      const refusal = (await missingView(session, edit)) ?? (await unknownView(session, edit));
      if (refusal) return { requests: [], refusal };
      const preview = await inner.preview(withoutViews(edit));
      if (preview.refusal) return preview;
      return { ...preview, requests: [...(await requestsOf(session, edit)).map(shown), ...preview.requests] };
    },

    // The links go first and have no comment, whose mark would tell a later run that the whole step had been stored.
    async write(edit, context) {
      const requests = await requestsOf(session, edit);
      for (const [index, request] of requests.entries()) {
        await sendLink(session, request, index === 0 ? context : followUp(context));
      }
      const written = await inner.write(withoutViews(edit), requests.length === 0 ? context : followUp(context));
      if (written.status !== 'applied' || !written.live) return written;
      return { ...written, live: await readBack(session, edit, written.live) };
    },
  };
}

function changesViews({ changes }: Edit): boolean {
  return changes.some(({ field }) => field === 'views');
}

/** Links never need approval, so they are no part of the request that the rest of the edit may become. */
function withoutViews<E extends Edit>(edit: E): E {
  return { ...edit, changes: edit.changes.filter(({ field }) => field !== 'views') };
}

function viewChanges(edit: Edit): ReturnType<typeof listChanges> {
  const { environment } = unitOf(edit);
  return changesViews(edit)
    ? listChanges(viewsIn(edit.live, environment), viewsIn(edit.target, environment))
    : listChanges();
}

async function requestsOf(session: Session, edit: Edit): Promise<Request[]> {
  return edit.action === 'update' && changesViews(edit) ? linkRequests(session, unitOf(edit), viewChanges(edit)) : [];
}

async function sendLink({ http }: Session, request: Request, context: WriteContext): Promise<void> {
  const { failureCount, failedResources } = (await http.write<LinkReply | undefined>(request, context)) ?? {};
  if (!failureCount) return;
  const reason = http.redact(failedResources?.[0]?.errorMessage ?? 'no reason was given');
  throw new VendorError(`LaunchDarkly answered ${request.method} ${request.path.text} with a failure: ${reason}.`);
}

/** The reply to a write shows no views. Those that it changed are read again, and the others are as they were. */
async function readBack<L extends Live>(session: Session, edit: Edit, reply: L): Promise<L> {
  const kept = unitsOf(reply).reduce((result, unit) => inViews(result, unit, viewsIn(edit.live, unit)), reply);
  const unit = unitOf(edit);
  return changesViews(edit) ? inViews(kept, unit.environment, await readViewsOf(session, unit)) : kept;
}

/** If the project's settings cannot be read, the creation is tried, and LaunchDarkly has the last word. */
async function missingView(session: Session, edit: Edit): Promise<Sentence | undefined> {
  const { kind, environment } = unitOf(edit);
  if (edit.action !== 'create' || viewsIn(edit.target, environment)?.length) return undefined;
  const settings = await unlessItFails(projectSettings(session));
  const isRequired =
    kind === 'segment' ? settings?.requireViewAssociationForNewSegments : settings?.requireViewAssociationForNewFlags;
  if (!isRequired) return undefined;
  const [example = 'KEY'] = (await unlessItFails(readViewKeys(session))) ?? [];
  return say`Project ${session.project} requires every new ${plain(kind)} to be in a view. Add a line such as ${`views: [${example}]`} to the file.`;
}

async function unknownView(session: Session, edit: Edit): Promise<Sentence | undefined> {
  const { gained } = viewChanges(edit);
  if (gained.length === 0) return undefined;
  try {
    const known = await readViewKeys(session);
    const isPlanned = await Promise.all(gained.map((key) => session.declarationOf({ kind: 'view', key })));
    const unknown = gained.find((view, index) => !known.includes(view) && !isPlanned[index]);
    if (unknown === undefined) return undefined;
    const suggestion = known.length > 0 ? say` The nearest is ${closest(unknown, known)}.` : plain('');
    return say`Project ${session.project} has no view ${unknown}.${suggestion} Correct the key, or declare the view with kind: View.`;
  } catch (error) {
    if (!(error instanceof FlagplanError)) throw error;
    return say`It names a view, but views could not be read. They need an Enterprise plan, and a token that may see them: ${error.message}`;
  }
}
