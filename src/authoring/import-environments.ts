// Adds environments to the documents that exist, for when they have joined flagplan.yaml after the first import.
import type { Rewrite } from '../files/edit/index.ts';
import { kindNamed } from '../kinds/index.ts';
import { addressOf, byAddress, type Selector } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { FlagplanError } from '../model/problems.ts';
import { bare, type Declared, fieldsOf, isImplied, type Resource, withFields } from '../model/resource.ts';

export function assertManaged(environments: readonly string[], config: Config): void {
  const unlisted = environments.find((each) => !config.environments.includes(each));
  if (unlisted === undefined) return;
  throw new FlagplanError(
    `flagplan.yaml does not list the environment "${unlisted}". Add it to its environments first. It lists: ${config.environments.join(', ')}.`,
  );
}

/** The edits that make each document say what is live in those environments. A block that it has already is kept. */
export function environmentRewrites(
  environments: readonly string[],
  documents: readonly Declared[],
  live: readonly Resource[],
  isWanted: Selector,
): Rewrite[] {
  const liveResources = byAddress(live);
  return documents.flatMap((declared) => {
    const { home, codec } = kindNamed(declared.kind);
    const found = liveResources.get(addressOf(declared));
    const current = found && (codec.omitDefaults?.(found) ?? found);
    const lacks = (environment: string): boolean => {
      const isLive = fieldsOf(current, environment) !== undefined;
      if (!fieldsOf(declared, environment)) return isLive;
      // `"*"` covers the new environment without anyone having said so, as does a segment that names no environments.
      return isImplied(declared, environment) && (isLive || home === 'environment');
    };
    const missing = environments.filter((each) => isWanted(addressOf(declared, each)) && lacks(each));
    if (!found || missing.length === 0) return [];
    const target = missing.reduce(
      (resource, each) => withFields(resource, each, liveFields(declared, found, current, each)),
      bare(declared),
    );
    return [{ declared, target }];
  });
}

/** The live fields without their defaults, other than those that the document gives a value in any environment. */
function liveFields(
  declared: Declared,
  live: Resource,
  withoutDefaults: Resource | undefined,
  environment: string,
): Resource['fields'] | undefined {
  const all = fieldsOf(live, environment);
  const written = Object.values(declared.environments).flatMap((fields) => Object.keys(fields));
  return (
    all && {
      ...Object.fromEntries(Object.entries(all).filter(([name]) => written.includes(name))),
      ...fieldsOf(withoutDefaults, environment),
    }
  );
}
