import { bodyOf, ok, projectOf, type Routes } from '../http/call.ts';
import { invalid } from '../http/errors.ts';
import { boolean, filledText, matching, text } from '../http/input.ts';
import { apiLink } from '../http/links.ts';
import type { ContextKind } from '../state/account.ts';
import { USER } from '../state/resources.ts';

const kindKey = matching(/^[\w.-]+$/, 'letters, digits, ".", "_" or "-"');
/** SDKs give these two a meaning of their own. */
const RESERVED_KEYS = ['kind', 'multi'];

function blankKind(key: string, now: number): ContextKind {
  return { key, name: key, description: '', archived: false, version: 0, creationDate: now, lastModified: now };
}

export function builtInContextKinds(now: number): Map<string, ContextKind> {
  return new Map([[USER, { ...blankKind(USER, now), name: 'User', version: 1 }]]);
}

export const contextKindRoutes: Routes = {
  'GET /projects/:project/context-kinds'(call) {
    const project = projectOf(call);
    const items = [...project.contextKinds.values()].map((kind) => ({
      ...kind,
      hideInTargeting: kind.archived,
      createdFrom: kind.key === USER ? 'auto-add' : 'api',
    }));
    return ok({ items, _links: { self: apiLink(`/projects/${project.key}/context-kinds`) } });
  },
  /** Creates or updates, and raises the version even when nothing differs. */
  'PUT /projects/:project/context-kinds/:key'(call) {
    const [{ contextKinds }, body] = [projectOf(call), bodyOf(call)];
    const key = kindKey(call.param('key'), 'key');
    if (RESERVED_KEYS.includes(key)) invalid(`A context kind cannot have the key ${key}`);
    const before = contextKinds.get(key) ?? blankKind(key, call.now);
    contextKinds.set(key, {
      ...before,
      name: body.get('name', filledText),
      description: body.maybe('description', text) ?? before.description,
      archived: body.maybe('archived', boolean) ?? body.maybe('hideInTargeting', boolean) ?? before.archived,
      version: before.version + 1,
      lastModified: call.now,
    });
    return ok({ status: 'success' });
  },
};
