// How a raw `condition` names attributes. It has no context kinds: a user's key is `id`, and another kind's is `KIND.id`.
import { escapeStep, unescapeStep } from '../../model/pointer.ts';
import { DEFAULT_CONTEXT_KIND } from './types.ts';

export interface Subject {
  readonly contextKind: string;
  readonly attribute: string;
}

export const IDENTIFIER = 'id';

export function attributeName({ contextKind = DEFAULT_CONTEXT_KIND, attribute = 'key' }: Partial<Subject>): string {
  const steps = attribute.startsWith('/')
    ? attribute.slice(1).split('/').map(unescapeStep)
    : [attribute === 'key' ? IDENTIFIER : attribute];
  return [...(contextKind === DEFAULT_CONTEXT_KIND ? [] : [contextKind]), ...steps].join('.');
}

export function subjectOf(name: string): Subject {
  if (name === IDENTIFIER) return { contextKind: DEFAULT_CONTEXT_KIND, attribute: 'key' };
  const kind = /^([\w.-]+)\.id$/.exec(name)?.[1];
  if (kind !== undefined && ![DEFAULT_CONTEXT_KIND, 'kind', 'multi'].includes(kind)) {
    return { contextKind: kind, attribute: 'key' };
  }
  const needsEscape = name === 'key' || name.startsWith('/');
  const attribute = needsEscape ? `/${escapeStep(name)}` : name;
  return { contextKind: DEFAULT_CONTEXT_KIND, attribute };
}
