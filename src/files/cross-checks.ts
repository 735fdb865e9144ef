import { type Address, addressOf, parseAddress } from '../model/address.ts';
import { Cursor, quoted } from '../model/cursor.ts';
import type { Reference } from '../model/kind.ts';
import type { Diagnostic } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import type { Lookup } from '../kinds/codec.ts';
import { locatedAsOf, momentsOfNewRules } from '../kinds/targeting/schedule/fold.ts';
import { unique } from '../model/json.ts';
import type { ResourceDocument } from './document.ts';
import { isIgnored } from './ignore.ts';

/** Finds duplicates and cycles, and settles references from one document to another. */
export function checkTogether(documents: readonly ResourceDocument[], diagnostics: Diagnostic[]): Declared[] {
  const byAddress = withoutDuplicates(documents, diagnostics);
  const lookup: Lookup = (identity) => {
    const found = byAddress.get(addressOf(identity));
    return found?.wellFormed ? found.declared : undefined;
  };
  const linked = [...byAddress.values()]
    .filter(({ wellFormed }) => wellFormed)
    .map((document) => {
      const { kind, declared, places } = document;
      const at = new Cursor();
      const resource = kind.codec.link?.(declared, lookup, at);
      diagnostics.push(...places.diagnostics(at.problems));
      return !resource || resource === declared ? document : { ...document, declared: { ...declared, ...resource } };
    });
  reportCycles(edgesOf(linked), diagnostics);
  // A cycle that a milestone will close is an error today. Otherwise the files would become invalid by themselves.
  const segments = linked.filter(({ kind }) => kind.home === 'environment');
  for (const at of unique(segments.flatMap(({ declared }) => momentsOfNewRules(declared)))) {
    const later = segments.map((each) => ({ ...each, declared: locatedAsOf(each.declared, at) }));
    reportCycles(edgesOf(later), diagnostics);
  }
  return linked.map(({ declared }) => declared);
}

function withoutDuplicates(
  documents: readonly ResourceDocument[],
  diagnostics: Diagnostic[],
): Map<Address, ResourceDocument> {
  const byAddress = new Map<Address, ResourceDocument>();
  for (const document of documents) {
    const { kind, declared, places } = document;
    if (typeof declared.key !== 'string') continue;
    const first = byAddress.get(addressOf(declared))?.places.at(['key']);
    if (!first) byAddress.set(addressOf(declared), document);
    else {
      diagnostics.push({
        severity: 'error',
        message: `The ${kind.noun} ${quoted(declared.key)} is already declared at ${first.file}:${first.line}.`,
        hint: 'Join the two documents, or give this one another key.',
        place: places.at(['key']),
      });
    }
  }
  return byAddress;
}

interface Edge extends Reference {
  readonly owner: Declared;
}

/** What each resource needs of others of its kind, in each environment. */
function edgesOf(documents: readonly ResourceDocument[]): Map<Address, Edge[]> {
  const edges = new Map<Address, Edge[]>();
  for (const { kind, declared } of documents) {
    for (const reference of kind.links?.(declared) ?? kind.references?.(declared) ?? []) {
      const { field, environment } = reference.from;
      if (reference.weak || !reference.to.startsWith(`${declared.kind}/`)) continue;
      if (environment === undefined || parseAddress(reference.to).environment === undefined) continue;
      if (isIgnored(declared.ignored, field, environment)) continue;
      const from = addressOf(declared, environment);
      const known = edges.get(from) ?? [];
      known.push({ ...reference, owner: declared });
      edges.set(from, known);
    }
  }
  return edges;
}

/** A depth-first search that keeps its own stack, since a chain can be as long as the project. It uses up `edges`. */
function reportCycles(edges: ReadonlyMap<Address, Edge[]>, diagnostics: Diagnostic[]): void {
  for (const start of edges.keys()) {
    const trail = [start];
    const onTrail = new Set(trail);
    for (let current = trail.at(-1); current !== undefined; current = trail.at(-1)) {
      const edge = edges.get(current)?.pop();
      if (!edge) {
        onTrail.delete(current);
        trail.pop();
      } else if (onTrail.has(edge.to)) {
        diagnostics.push(cycle(edge, [current, ...trail.slice(trail.indexOf(edge.to))]));
      } else {
        onTrail.add(edge.to);
        trail.push(edge.to);
      }
    }
  }
}

function cycle({ owner, from }: Edge, circle: readonly Address[]): Diagnostic {
  const keys = circle.map((address) => parseAddress(address).key);
  const shown = keys.length > 12 ? [...keys.slice(0, 10), '…', owner.key] : keys;
  return {
    severity: 'error',
    message: `In ${from.environment ?? ''}, the ${from.field} form a cycle: ${shown.join(' needs ')}.`,
    hint: 'Remove one of these references.',
    place: owner.source.locate(from),
  };
}
