import { type Address, addressOf } from '../../model/address.ts';
import type { Config } from '../../model/config.ts';
import type { Resource } from '../../model/resource.ts';
import { plain, say, type Sentence } from '../../model/sentence.ts';
import type { Lookup } from '../../kinds/codec.ts';
import { kindNamed } from '../../kinds/index.ts';
import type { FileEdits } from '../file-edits.ts';
import { newDocument } from './document.ts';
import { pathFinder } from './paths.ts';

export { copySchemas, schemaLine } from './schemas.ts';

export interface Skipped {
  readonly address: Address;
  readonly reason: Sentence;
}

export interface Added {
  /** `remarks` name the fields that were handed to `ignore`. */
  readonly added: { readonly address: Address; readonly file: string; readonly remarks: readonly string[] }[];
  readonly skipped: Skipped[];
}

/** Finds resources by identity. Of two with the same address, the later one wins. */
export function lookupIn(resources: readonly Resource[]): Lookup {
  const byAddress = new Map(resources.map((resource) => [addressOf(resource), resource]));
  return (identity) => byAddress.get(addressOf(identity));
}

/** Gives each live resource a new file. `others` are the resources that these may refer to. */
export async function addResources(
  edits: FileEdits,
  live: readonly Resource[],
  { config, others }: { readonly config: Config; readonly others: readonly Resource[] },
): Promise<Added> {
  const resources = live.map((resource) => kindNamed(resource.kind).codec.omitDefaults?.(resource) ?? resource);
  const lookup = lookupIn([...others, ...resources]);
  const pathFor = pathFinder(config);
  const result: Added = { added: [], skipped: [] };
  for (const resource of resources) {
    const address = addressOf(resource);
    const path = pathFor(`${resource.kind}s`, resource.key);
    if (path === undefined) {
      result.skipped.push({ address, reason: plain('include or exclude in flagplan.yaml leaves out its file.') });
      continue;
    }
    const file = await edits.reserve(path);
    const document = await newDocument(resource, { edits, config, lookup, file });
    if ('fault' in document) {
      result.skipped.push({ address, reason: say`A file cannot say what is live: ${document.fault}` });
      continue;
    }
    edits.set(file, document.text);
    for (const [attachment, text] of document.attachments) edits.set(attachment, text);
    result.added.push({ address, file, remarks: document.remarks });
  }
  return result;
}
