import { boolean, filledText, integer, shape, tags, text, type Fields } from '../http/input.ts';
import { itemLinks, siteLink } from '../http/links.ts';
import type { Environment, Project } from '../state/account.ts';
import { USER, type KeyList, type Segment, type SegmentRule } from '../state/resources.ts';
import { contextKeys, countKeys, mergeLists, readKeyList } from '../targeting/key-lists.ts';
import { readStoredRule } from '../targeting/rules.ts';

// A segment to and from the shape in which the API shows it.

export interface Place {
  project: Project;
  environment: Environment;
}

export function readDetails(input: Fields): Pick<Segment, 'name' | 'description' | 'tags'> {
  return {
    name: input.get('name', filledText),
    description: input.maybe('description', text) || undefined,
    tags: input.maybe('tags', tags) ?? [],
  };
}

/** Starts empty: targeting in `input` is not looked at. */
export function newSegment(input: Fields, now: number): Segment {
  const unbounded = input.maybe('unbounded', boolean) || undefined;
  return {
    ...readDetails(input),
    key: input.get('key', text),
    creationDate: now,
    lastModifiedDate: now,
    version: 1,
    generation: 1,
    included: [],
    excluded: [],
    rules: [],
    unbounded,
    unboundedContextKind: unbounded && (input.maybe('unboundedContextKind', text) || USER),
  };
}

const rule = shape((input): SegmentRule => ({
  ...readStoredRule(input),
  weight: input.maybe('weight', integer),
  bucketBy: input.maybe('bucketBy', text),
  rolloutContextKind: input.maybe('rolloutContextKind', text) || USER,
}));

/** An entry with no values, even `{}`, is accepted and stores nothing. */
const contextList = shape((input) => (input.has('values') ? readKeyList(input) : { contextKind: USER, values: [] }));

export function readSegmentTargeting(input: Fields): Pick<Segment, 'included' | 'excluded' | 'rules'> {
  const side = (name: string): KeyList[] =>
    mergeLists([
      { contextKind: USER, values: input.maybe(name, contextKeys) ?? [] },
      ...input.list(`${name}Contexts`, contextList),
    ]);
  return { included: side('included'), excluded: side('excluded'), rules: input.list('rules', rule) };
}

export function renderSegment({ project, environment }: Place, segment: Segment): object {
  const { included, excluded, ...plain } = segment;
  const shown = (lists: KeyList[]): KeyList[] => (segment.unbounded ? [] : lists);
  const users = (lists: KeyList[]): string[] =>
    shown(lists).find(({ contextKind }) => contextKind === USER)?.values ?? [];
  const others = (lists: KeyList[]): KeyList[] => shown(lists).filter(({ contextKind }) => contextKind !== USER);
  return {
    ...plain,
    included: users(included),
    excluded: users(excluded),
    includedContexts: others(included),
    excludedContexts: others(excluded),
    deleted: false,
    _unboundedMetadata: segment.unbounded && {
      envId: environment._id,
      segmentId: `${segment.key}.g${segment.generation}`,
      version: segment.version,
      includedCount: countKeys(included),
      excludedCount: countKeys(excluded),
      lastModified: segment.lastModifiedDate,
      deleted: false,
    },
    _links: {
      ...itemLinks(`/segments/${project.key}/${environment.key}`, segment.key),
      site: siteLink(`/${project.key}/${environment.key}/segments/${segment.key}`),
    },
  };
}
