// A rule can name a context kind or an attribute that has no file. Once a project declares such a kind at all, a name
// without a file is probably misspelt.
import { kindNamed, KINDS } from '../kinds/index.ts';
import { parseAddress, selector } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { nearest, quoted } from '../model/cursor.ts';
import { groupBy } from '../model/json.ts';
import type { Diagnostic } from '../model/problems.ts';
import type { Declared } from '../model/resource.ts';
import { counted } from '../model/sentence.ts';

/** For one name. A warning in every file that uses it would bury the plan. */
const MOST_FILES = 3;

/** Gives a check that warns of what some documents name and none of `all` declares. */
export function undeclaredNames(all: readonly Declared[], config: Config): (some: readonly Declared[]) => Diagnostic[] {
  const expecting = new Set(KINDS.filter((kind) => kind.lacksFile !== undefined).map(({ name }) => name));
  const keysByKind = groupBy(
    all.filter(({ kind }) => expecting.has(kind)),
    ({ kind }) => kind,
  );
  if (keysByKind.size === 0) return () => [];
  const isUnmanaged = selector(config.unmanaged);

  return (some) => {
    const uses = some.flatMap((resource) => {
      const weak =
        kindNamed(resource.kind)
          .references?.(resource)
          .filter((each) => each.weak) ?? [];
      return weak.map(({ from, to }) => ({ resource, from, to }));
    });
    const diagnostics = [...groupBy(uses, ({ to }) => to)].flatMap(([to, ofTarget]) => {
      const { kind: name, key } = parseAddress(to);
      const keys = keysByKind.get(name)?.map((each) => each.key);
      const kind = kindNamed(name);
      if (!keys || !kind.lacksFile?.(key, keys) || isUnmanaged(to)) return [];
      const firstUses = [...groupBy(ofTarget, ({ resource }) => resource).values()].map(([first]) => first);
      const near = nearest(key, keys);
      const wayOut = `Declare it with kind: ${kind.codec.schema.title}, or list ${to} under unmanaged in flagplan.yaml.`;
      return firstUses.slice(0, MOST_FILES).map(({ resource, from }, index): Diagnostic => {
        const more = index === MOST_FILES - 1 ? firstUses.length - MOST_FILES : 0;
        const others = more > 0 ? ` The same goes for ${counted(more, 'more document')}.` : '';
        return {
          severity: 'warning',
          message: `No file declares the ${kind.noun} ${quoted(key)}.${others}`,
          hint: near === undefined ? wayOut : `Did you mean ${quoted(near)}? ${wayOut}`,
          place: resource.source.locate(from),
        };
      });
    });
    // A name with dots is looked up in two ways, and gets one warning.
    return [...groupBy(diagnostics, ({ place }) => JSON.stringify(place)).values()].flatMap((atPlace) =>
      atPlace.slice(0, 1),
    );
  };
}
