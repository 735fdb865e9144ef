import { isList, isObject, type Json, type JsonObject, mapValues, unique } from '../model/json.ts';
import type { Declared } from '../model/resource.ts';
import { nonEmpty, present } from '../kinds/codec.ts';

export type Ignored = Declared['ignored'];

export function isIgnored(ignored: Ignored, field: string, environment?: string): boolean {
  return ignored.some((each) => each.field === field && (each.environment ?? environment) === environment);
}

export function environmentsOf({ environments }: JsonObject): [string, Json | undefined][] {
  return isObject(environments) ? Object.entries(environments) : [];
}

/** The schema has checked that each name is a field. */
export function decodeIgnored(written: JsonObject): Ignored {
  const listIn = (block: Json | undefined): string[] =>
    isObject(block) && isList(block.ignore) ? unique(block.ignore.map(String)) : [];
  return [
    ...listIn(written).map((field) => ({ field })),
    ...environmentsOf(written).flatMap(([environment, block]) =>
      listIn(block).map((field) => ({ field, environment })),
    ),
  ];
}

/** The document with its `ignore` lists. If an environment has no block, its list joins the one at the top. */
export function withIgnored({ environments, ...top }: JsonObject, ignored: Ignored): JsonObject {
  const blocks = isObject(environments) ? environments : {};
  const listFor = (wanted: string | undefined): readonly string[] | undefined => {
    const blockOf = (environment = ''): string | undefined =>
      Object.hasOwn(blocks, environment) ? environment : undefined;
    return nonEmpty(
      unique(ignored.filter(({ environment }) => blockOf(environment) === wanted).map(({ field }) => field)),
    );
  };
  return present({
    ...top,
    ignore: listFor(undefined),
    environments:
      environments && mapValues(blocks, (block, key) => present({ ...(block as JsonObject), ignore: listFor(key) })),
  });
}
