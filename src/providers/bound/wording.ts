// What a plan says about how a document was matched with its resource, or why it was not.
import type { Address } from '../../model/address.ts';
import type { Live, Resource } from '../../model/resource.ts';
import { joined, plain, say, type Sentence, series } from '../../model/sentence.ts';
import type { Edit } from '../provider.ts';
import { type Candidate, type Doubt, suffixOf, type Traits } from './matching.ts';
import type { Roster } from './roster.ts';

/** Refuses to create what may exist already, and to delete what a new document may mean. */
export function doubtRefusal(
  noun: string,
  traits: Traits,
  { address, live, target }: Edit,
  roster: Roster,
): Sentence | undefined {
  const heir = !target && live?.id !== undefined ? roster.mayBeMeantBy(live.id) : undefined;
  if (heir) return say`${heir} may be this ${plain(noun)} under a new key. Settle that first.`;
  const doubt = target && !live ? roster.doubtAbout(address) : undefined;
  return target && doubt && whyInDoubt(noun, traits, target.key, doubt);
}

function whyInDoubt(noun: string, traits: Traits, key: string, { reason, candidates }: Doubt): Sentence {
  const [first] = candidates;
  const keys = series(
    candidates.map(({ id }) => key + suffixOf(id)),
    'or',
    4,
  );
  if (reason === 'owned' && first?.owner) {
    const { folder, address } = first.owner;
    const fields = joined(
      traits.map((list) => series(list, 'or')),
      ', and in ',
    );
    const whose = address
      ? say`which the folder ${folder} manages as ${address}. To move it here, remove its document there and keep its key.`
      : say`which may belong to the folder ${folder}, whose ledger cannot be read. Run a plan there to see why.`;
    return say`It looks like ${described(noun, first)}, ${whose} For one of its own, make it differ in ${fields}.`;
  }
  if (reason === 'nameless') {
    const those = series(
      candidates.map((each) => described(noun, each)),
      'or',
      4,
    );
    return say`It has no name, and may be ${those} under a new key. To keep that one, add its name to the document, or make the key ${keys}. For a new one, add a name of its own.`;
  }
  const why =
    candidates.length > 1
      ? say`The vendor has ${candidates.length} that could be this ${plain(noun)}`
      : say`The vendor has one that could be this ${plain(noun)} or that of another document`;
  return say`${why}, and the ledger does not say which. End its key with the last six characters of the right one's id: ${keys}. Or make them differ at the vendor.`;
}

export function adoptionNotes(noun: string, address: Address, { fields }: Resource, roster: Roster): Live['notes'] {
  const [adoption, id = ''] = [roster.adoptionOf(address), roster.idOf(address)];
  if (!adoption) return undefined;
  const { from, assumesSecrets, hasOtherName } = adoption;
  if (from !== undefined) {
    const kept = underNewKey(from);
    const { name } = fields;
    if (!hasOtherName || typeof name !== 'string' || name === '') return [{ level: 'info', message: kept }];
    const message = say`${kept} Add "name: ${name}" to its document, so that it is recognised without the ledger.`;
    return [{ level: 'info', message }];
  }
  const adopts = say`It adopts ${described(noun, { id, fields })}, which exists at the vendor.`;
  if (assumesSecrets) {
    const message = say`${adopts} The ledger has no record of its secrets, so they are taken to be what the file names, and none is written. If one was to be rotated, it was not: apply, and then raise its version.`;
    return [{ level: 'warning', message }];
  }
  return hasOtherName ? [{ level: 'warning', message: adopts }] : undefined;
}

export function underNewKey(from: Address): Sentence {
  return say`This is ${from} under a new key. It stays as it is at the vendor, with any credential that it has.`;
}

function described(noun: string, { id, fields: { name } }: Pick<Candidate, 'id' | 'fields'>): Sentence {
  return typeof name === 'string' && name !== ''
    ? say`the ${plain(noun)} named ${name}`
    : say`the ${plain(noun)} with the id ${id}`;
}
