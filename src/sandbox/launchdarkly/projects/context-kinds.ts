import { auditChange, type Snapshot } from '../audit/platform.ts';
import { bodyOf, ok, projectOf, type Call, type Routes } from '../http/call.ts';
import { invalid } from '../http/errors.ts';
import { boolean, filledText, matching, text } from '../http/input.ts';
import { apiLink } from '../http/links.ts';
import type { ContextKind, Project } from '../state/account.ts';
import { USER } from '../state/resources.ts';
import { inProject } from './snapshots.ts';

const kindKey = matching(/^[\w.-]+$/, 'letters, digits, ".", "_" or "-"');
/** SDKs give these two a meaning of their own. */
const RESERVED_KEYS = ['kind', 'multi'];

function blankKind(key: string, now: number): ContextKind {
  return {
    key,
    name: key,
    description: '',
    archived: false,
    version: 0,
    creationDate: now,
    lastModified: now,
    createdFrom: 'api',
  };
}

export function builtInContextKinds(now: number): Map<string, ContextKind> {
  return new Map([[USER, { ...blankKind(USER, now), name: 'User', version: 1, createdFrom: 'auto-add' }]]);
}

/** A kind that an SDK uses appears by itself. */
export function noticeContextKind({ contextKinds }: Project, key: string, now: number): void {
  if (!contextKinds.has(key))
    contextKinds.set(key, { ...blankKind(kindKey(key, 'kind'), now), version: 1, createdFrom: 'sdk' });
}

/** The kind as the list shows it, which is as it was `contextKindLagMs` ago. Nobody wrote the built-in kind. */
function listed(call: Call, kind: ContextKind | undefined): ContextKind | undefined {
  const lag = call.account.options.contextKindLagMs;
  if (!kind || !lag || (kind.key === USER && !kind.previous)) return kind;
  return kind.lastModified + lag <= call.now ? kind : listed(call, kind.previous);
}

function snapshot(call: Call, { key, name, description, archived }: ContextKind): Snapshot {
  const settings = { name, description, archived };
  return { kind: 'context-kind', key, parent: inProject(call), settings };
}

export const contextKindRoutes: Routes = {
  'GET /projects/:project/context-kinds'(call) {
    const project = projectOf(call);
    const items = [...project.contextKinds.values()]
      .flatMap((kind) => listed(call, kind) ?? [])
      .map(({ previous, ...kind }) => ({ ...kind, hideInTargeting: kind.archived }));
    return ok({ items, _links: { self: apiLink(`/projects/${project.key}/context-kinds`) } });
  },
  /** Creates or updates, and raises the version even when nothing differs. */
  'PUT /projects/:project/context-kinds/:key'(call) {
    const [{ contextKinds }, body] = [projectOf(call), bodyOf(call)];
    const key = kindKey(call.param('key'), 'key');
    if (RESERVED_KEYS.includes(key)) invalid(`A context kind cannot have the key ${key}`);
    const previous = contextKinds.get(key);
    const before = previous ?? blankKind(key, call.now);
    const kind = {
      ...before,
      previous,
      name: body.get('name', filledText),
      description: body.maybe('description', text) ?? before.description,
      archived: body.maybe('archived', boolean) ?? body.maybe('hideInTargeting', boolean) ?? before.archived,
      version: before.version + 1,
      lastModified: call.now,
    };
    contextKinds.set(key, kind);
    auditChange(call, previous && snapshot(call, previous), snapshot(call, kind));
    return ok({ status: 'success' });
  },
};
