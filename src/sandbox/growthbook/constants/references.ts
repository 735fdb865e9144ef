// A value refers to a text constant as `{{ @const:key }}`, and an object inherits from JSON constants through
// `"$extends": ["@const:key"]`. The REST API shows both as they were written, and only an SDK's payload resolves them.
import { isRecord } from '../../core/schema.ts';
import { ApiError } from '../api/errors.ts';
import { tryJson } from '../json.ts';
import type { Constant } from './types.ts';

const IN_TEXT = /`(\{\{\s*@const:[a-z0-9][\w-]*\s*\}\})`|\{\{\s*@const:([a-z0-9][a-z0-9_-]*)\s*\}\}/g;
const REFERENCE = /^@(const|config):([a-z0-9][a-z0-9_-]*)$/;

const isReference = (entry: unknown): entry is string => typeof entry === 'string' && REFERENCE.test(entry);
const isConfig = (entry: unknown): boolean => typeof entry === 'string' && entry.startsWith('@config:');

export interface ConstantScope {
  constants: ReadonlyMap<string, Constant>;
  environment: string;
  /** The project of the feature whose value it is. */
  project: string;
}

/** A reference to a missing constant stays as text. One to an archived constant, or to another project's, vanishes. */
export function resolveConstants(value: unknown, scope: ConstantScope, resolving: string[] = []): unknown {
  const resolve = (inner: unknown): unknown => resolveConstants(inner, scope, resolving);
  const lookUp = (key: string, type: Constant['type']): unknown => {
    const constant = scope.constants.get(key);
    if (constant && (constant.archived || (constant.project && constant.project !== scope.project))) return '';
    const text = constant?.environmentValues?.[scope.environment] ?? constant?.value;
    if (text === undefined || constant?.type !== type || resolving.includes(key)) return undefined;
    return resolveConstants(type === 'json' ? tryJson(text) : text, scope, [...resolving, key]);
  };

  if (typeof value === 'string') {
    return value.replace(
      IN_TEXT,
      (whole, escaped: string | undefined, key: string) =>
        escaped ?? (lookUp(key, 'string') as string | undefined) ?? whole,
    );
  }
  if (Array.isArray(value)) return value.map(resolve);
  if (!isRecord(value)) return value;
  const { $extends: parents, ...own } = value;
  const members = Object.entries(Array.isArray(parents) ? own : value).map(([name, member]): [string, unknown] => [
    name === '`$extends`' ? '$extends' : name,
    resolve(member),
  ]);
  const inherited = (Array.isArray(parents) ? parents : [])
    .map((parent) => (isReference(parent) ? lookUp(parent.replace(REFERENCE, '$2'), 'json') : resolve(parent)))
    .filter(isRecord);
  return Object.fromEntries([...inherited.flatMap((parent) => Object.entries(parent)), ...members]);
}

/** Refuses a `$extends` that is meant as a reference and cannot be resolved as one. */
export function assertValidExtends(value: unknown, label: string, isWhole = true): void {
  const parents = isRecord(value) ? value.$extends : undefined;
  if (isReference(parents))
    throw new ApiError(`${label}: "$extends" must be an array of "@const:key" references or inline objects.`);
  if (Array.isArray(parents)) {
    if (isWhole && parents.some(isConfig))
      throw new ApiError(`${label} must not embed a Config via a raw "$extends" "@config:" directive.`);
    const odd = parents.filter((parent) => !isReference(parent) && !isRecord(parent));
    if (odd.length > 0 && odd.length < parents.length)
      throw new ApiError(`${label}: Invalid "$extends" entry ${JSON.stringify(odd[0])}.`);
    if (parents.slice(1).some(isConfig))
      throw new ApiError(`${label}: A "@config:" reference must be the first "$extends" entry.`);
  }
  if (typeof value === 'object' && value !== null)
    for (const member of Object.values(value)) assertValidExtends(member, label, false);
}
