// Decides which resource at the vendor a document means, where no id on record says so. A wrong guess would hand
// someone else's resource to a file, so a pair is made only if neither side has another candidate.
import type { SimpleKind } from '../../kinds/define.ts';
import { same } from '../../model/fields.ts';
import { equal, groupBy } from '../../model/json.ts';
import type { Fields, Resource } from '../../model/resource.ts';
import { specOf } from '../../model/change.ts';
import { secretsIn } from './secrets.ts';

/** A resource at the vendor that has no key yet. */
export interface Candidate {
  readonly id: string;
  readonly fields: Fields;
  /** False for one that belongs to another project or environment. Only its id on record can bring it in. */
  readonly isInScope: boolean;
  /** What a document that has since left the files said about it. */
  readonly formerly?: Fields;
}

/** Lists of fields. A resource that has a document's values in every field of one list may be the one that it means. */
export type Traits = readonly (readonly string[])[];

export interface Matching {
  /** By key. */
  readonly pairs: ReadonlyMap<string, Candidate>;
  /** By key, for each document that was left without a pair although it has candidates. */
  readonly doubts: ReadonlyMap<string, readonly Candidate[]>;
}

export function match(
  kind: SimpleKind<Resource>,
  traits: Traits,
  documents: readonly Resource[],
  candidates: readonly Candidate[],
): Matching {
  const agrees = (values: Fields, { fields }: Candidate, field: string): boolean =>
    same(specOf(kind, { field }), values[field], fields[field]);
  const hasTraits = ({ key, fields }: Resource, candidate: Candidate): boolean => {
    const values = { ...kind.emptyFields(key), ...fields };
    return traits.some((list) => list.every((field) => agrees(values, candidate, field)));
  };
  const agreesInAll = ({ fields }: Resource, candidate: Candidate): boolean =>
    Object.keys(fields).every((field) => secretsIn(fields[field]).length > 0 || agrees(fields, candidate, field));
  /** The surest sign comes first. */
  const signs: ((document: Resource, candidate: Candidate) => boolean)[] = [
    ({ key }, { id }) => key.endsWith(suffixOf(id)),
    ({ fields }, { formerly }) => equal(fields, formerly),
    (document, candidate) => hasTraits(document, candidate) && agreesInAll(document, candidate),
    hasTraits,
  ];

  const pairs = new Map<string, Candidate>();
  const free = new Set(candidates);
  const unpaired = (): Resource[] => documents.filter(({ key }) => !pairs.has(key));
  for (const sign of signs) {
    const options = unpaired().map((document) => ({
      document,
      fitting: [...free].filter((each) => sign(document, each)),
    }));
    const suitors = groupBy(
      options.flatMap(({ fitting }) => fitting),
      (candidate) => candidate,
    );
    for (const { document, fitting } of options) {
      const [only] = fitting;
      if (only && fitting.length === 1 && suitors.get(only)?.length === 1 && free.delete(only))
        pairs.set(document.key, only);
    }
  }
  const doubts = unpaired().map(
    (document) => [document.key, [...free].filter((each) => signs.some((sign) => sign(document, each)))] as const,
  );
  return { pairs, doubts: new Map(doubts.filter(([, fitting]) => fitting.length > 0)) };
}

/** A key that ends with this names one resource beyond doubt. */
export function suffixOf(id: string): string {
  return `-${id.slice(-6)}`;
}

/** By id, a key for each resource that has no document: its label, with its suffix unless that is a key of its own. */
export function keysFor(
  noun: string,
  unfiled: readonly { readonly id: string; readonly label: string }[],
  taken: ReadonlySet<string>,
): Map<string, string> {
  return new Map(
    [...groupBy(unfiled, ({ label }) => slugOf(label))].flatMap(([slug, namesakes]) => {
      const isOwn = slug !== '' && namesakes.length === 1 && !taken.has(slug);
      return namesakes.map(({ id }) => [id, isOwn ? slug : (slug || noun) + suffixOf(id)] as const);
    }),
  );
}

function slugOf(label: string): string {
  const words = label
    .toLowerCase()
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[a-z\d]+/g);
  return words?.join('-') ?? '';
}
