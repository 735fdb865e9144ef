// Compares two versions of some resources where there is no ledger and no vendor, and puts what differs into words.
import { kindNamed } from '../kinds/index.ts';
import { type Address, addressOf } from '../model/address.ts';
import type { Capabilities } from '../model/capabilities.ts';
import { byField, fieldKey, specOf } from '../model/change.ts';
import { type Json, mapValues, unique } from '../model/json.ts';
import { bare, type Declared, fieldsOf, type Live, type Resource, unitsOf } from '../model/resource.ts';
import { type Line, plain, say } from '../model/sentence.ts';
import { describeChanges } from './describe/changes.ts';
import { diffResource } from './diff/resource.ts';
import type { DiffInput } from './diff/states.ts';
import { valueAt } from './laws/parts.ts';
import { scopeOf } from './scope.ts';

/** What one edit did to one field. */
export interface FieldEdit {
  readonly environment?: string;
  readonly field: string;
  /** The field's whole value until then, if that is known. */
  readonly before?: Json;
  /** The field's whole value afterwards, if that is known. */
  readonly value?: Json;
  readonly lines: readonly Line[];
}

/** A document, standing in for what the vendor holds. */
export function asLive(resource: Resource): Live {
  const environmentRevisions = mapValues(resource.environments, () => ({}));
  return { ...bare(resource), revision: {}, environmentRevisions, native: undefined };
}

/** The input of a diff in which `earlier` is both base and live. It names variations as the documents do. */
export function comparison(
  declared: ReadonlyMap<Address, Declared>,
  earlier: ReadonlyMap<Address, Live>,
  capabilities: Capabilities,
  now: number,
): DiffInput {
  return {
    desired: {
      declared,
      tests: [],
      diagnostics: [],
      paths: [],
      digest: '',
      covers: () => true,
      isUnmanaged: () => false,
    },
    base: { records: earlier, uncertainWrites: new Map(), disputes: new Map() },
    live: { resources: earlier, wasRead: () => false, environments: [] },
    scope: scopeOf({ revertDrift: true }),
    capabilities,
    now,
  };
}

/** The fields in which a resource's later version differs from its earlier one, told in the past tense. */
export function fieldEditsBetween(before: Resource, after: Resource, vendor: Capabilities, at: number): FieldEdit[] {
  const address = addressOf(after);
  const declared = new Map([[address, asDocument(after)]]);
  // A field that the vendor cannot store was edited all the same.
  const input = comparison(declared, new Map([[address, asLive(before)]]), { ...vendor, fileOnly: {} }, at);
  const edits = byField(diffResource(address, input).differences).map((changes): FieldEdit => {
    const [{ environment, field }] = changes;
    const lines = describeChanges(address, changes, input, 'past');
    const path = { environment, field };
    return { ...path, before: valueAt(before, path), value: valueAt(after, path), lines };
  });
  const told = new Set(edits.map(fieldKey));
  return [...edits, ...droppedFields(before, after).filter((each) => !told.has(fieldKey(each)))];
}

/** A diff passes over a field that a document no longer has, since nothing is written for it. */
function droppedFields(before: Resource, after: Resource): FieldEdit[] {
  const kind = kindNamed(after.kind);
  return unique(unitsOf(before)).flatMap((environment) => {
    const kept = fieldsOf(after, environment);
    const gone = Object.entries(fieldsOf(before, environment) ?? {}).flatMap(([field, value]) =>
      value !== undefined && kept?.[field] === undefined ? field : [],
    );
    return gone.map((field, index) => {
      const label = kept ? plain(specOf(kind, { environment, field }).label ?? field) : plain('this environment');
      const lines = kept || index === 0 ? [{ ...say`${label} was taken out of the file`, environment }] : [];
      return { environment, field, lines };
    });
  });
}

function asDocument(resource: Resource): Declared {
  const locate = (): ReturnType<Declared['source']['locate']> => ({ file: '', line: 1, column: 1 });
  const source = { file: '', attachments: [], namesEnvironments: true, locate };
  return { ...bare(resource), ignored: [], source };
}
