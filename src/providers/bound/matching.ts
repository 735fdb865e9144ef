// Decides which resource at the vendor a document means, where no id on record says so. A wrong guess would hand
// someone else's resource to a file, so a pair is made only if neither side has another candidate.
import type { SimpleKind } from '../../kinds/define.ts';
import { same } from '../../model/fields.ts';
import { equal, groupBy, isObject, type Json, own } from '../../model/json.ts';
import type { Fields, Resource } from '../../model/resource.ts';
import { specOf } from '../../model/change.ts';
import { isSecret } from '../../model/secret.ts';
import type { Owner } from './neighbours.ts';
import { withSecretsAs } from './secrets.ts';

/** A resource at the vendor that has no key yet. */
export interface Candidate {
  readonly id: string;
  readonly fields: Fields;
  /** False for one that belongs to another project or environment. Only its id on record can bring it in. */
  readonly isInScope: boolean;
  /** What a document that has since left the files said about it. */
  readonly formerly?: Fields;
  /** The keys that it had in the folders that have handed it over. */
  readonly keysElsewhere?: readonly string[];
  /** Set if it belongs to another folder. It is then never paired. */
  readonly owner?: Owner;
}

/** Lists of fields. A resource that has a document's values in every field of one list may be the one that it means. */
export type Traits = readonly (readonly string[])[];

export interface Matching {
  /** By key. */
  readonly pairs: ReadonlyMap<string, Candidate>;
  /** By key, for each document that was left without a pair although it has candidates. */
  readonly doubts: ReadonlyMap<string, Doubt>;
}

export interface Doubt {
  /**
   * `ambiguous`: several fit, or one fits several documents. `owned`: what fits is another folder's. `nameless`: only the
   * name differs, and the document gives none.
   */
  readonly reason: 'ambiguous' | 'owned' | 'nameless';
  readonly candidates: readonly Candidate[];
}

type Sign = (document: Resource, candidate: Candidate) => boolean;

export function match(
  kind: SimpleKind<Resource>,
  traits: Traits,
  documents: readonly Resource[],
  candidates: readonly Candidate[],
): Matching {
  const haveSame = (list: readonly string[], { key, fields }: Resource, other: Fields): boolean => {
    const values = { ...kind.emptyFields(key), ...fields };
    return list.every((field) => same(specOf(kind, { field }), values[field], other[field]));
  };
  const hasTraits: Sign = (document, { fields }) => traits.some((list) => haveSame(list, document, fields));
  const agreesInAll: Sign = (document, candidate) =>
    Object.entries(document.fields).every(([field, value]) =>
      isSecret(value) || specOf(kind, { field }).shape === 'entries'
        ? mayBe(value, candidate.fields[field])
        : haveSame([field], document, candidate.fields),
    );
  /** The surest sign comes first. */
  const signs: Sign[] = [
    ({ key }, { id }) => key.endsWith(suffixOf(id)),
    ({ key }, { keysElsewhere = [] }) => keysElsewhere.includes(key),
    ({ fields }, { formerly }) => equal(fields, formerly),
    ({ fields }, { formerly }) => equal(withoutVersions(fields), withoutVersions(formerly)),
    (document, candidate) => hasTraits(document, candidate) && agreesInAll(document, candidate),
    hasTraits,
    (document, { formerly }) => formerly !== undefined && traits.some((list) => haveSame(list, document, formerly)),
  ];
  /** A name that came from an earlier key tells nothing, so the other fields are all there is to go by. */
  const mayHaveHadOtherKey: Sign = (document, candidate) => {
    if (!('name' in kind.fields) || document.fields.name !== undefined) return false;
    const others = traits.map((list) => list.filter((field) => field !== 'name'));
    const isAlike = others.some((list) => haveSame(list, document, candidate.fields));
    return isAlike && (candidate.formerly !== undefined || agreesInAll(document, candidate));
  };

  const pairs = new Map<string, Candidate>();
  const free = new Set(candidates.filter(({ owner }) => !owner));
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
  const owned = candidates.filter(({ owner }) => owner);
  const doubts = unpaired().flatMap((document) => {
    const fits = (each: Candidate): boolean => signs.some((sign) => sign(document, each));
    const isAlike = (each: Candidate): boolean => mayHaveHadOtherKey(document, each);
    const possible: Doubt[] = [
      { reason: 'ambiguous', candidates: [...free].filter(fits) },
      { reason: 'owned', candidates: owned.filter((each) => fits(each) || (each.owner?.isLeaving && isAlike(each))) },
      { reason: 'nameless', candidates: [...free].filter(isAlike) },
    ];
    const doubt = possible.find((each) => each.candidates.length > 0);
    return doubt ? [[document.key, doubt] as const] : [];
  });
  return { pairs, doubts: new Map(doubts) };
}

/** Whether a live value may be a declared one. A secret may be any value, and settings that are not listed do not count. */
function mayBe(declared: Json | undefined, live: Json | undefined): boolean {
  if (isSecret(declared)) return Boolean(live);
  if (!isObject(declared) || !isObject(live)) return equal(declared ?? null, live ?? null);
  return Object.entries(declared).every(([name, value]) => mayBe(value, own(live, name)));
}

/** What a document says, apart from the versions of its secrets. */
export function withoutVersions(fields: Fields | undefined): Json | undefined {
  return withSecretsAs(fields, ({ env }) => env);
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
