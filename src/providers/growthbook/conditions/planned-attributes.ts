// Attributes are written before the rules that test them, and a rule's values are sent in its attribute's type. So a plan
// has to judge rules by the attributes as that plan leaves them.
import type { Attribute as DeclaredAttribute } from '../../../kinds/platform/attribute.ts';
import { equal, groupBy } from '../../../model/json.ts';
import type { Resource } from '../../../model/resource.ts';
import type { Attribute } from '../native.ts';

/** The registered attributes, with what their files have changed since they were applied. Drift stays as it is. */
export function asPlanned(
  registered: ReadonlyMap<string, Attribute>,
  hints: readonly Resource[],
  project: string,
): ReadonlyMap<string, Attribute> {
  const planned = new Map(registered);
  const attributes = hints.filter((hint): hint is DeclaredAttribute => hint.kind === 'attribute');
  for (const [property, versions] of groupBy(attributes, ({ key }) => key)) {
    const declared = versions.find((each) => 'source' in each)?.fields;
    const recorded = versions.find((each) => !('source' in each) && !('removed' in each && each.removed))?.fields;
    const live = registered.get(property);
    if (!declared || (recorded && !live)) continue;
    const isEdited = (field: keyof typeof declared): boolean =>
      declared[field] !== undefined && !equal(declared[field], recorded?.[field]);
    planned.set(property, {
      ...live,
      property,
      datatype: (isEdited('type') ? declared.type : live?.datatype) ?? 'string',
      ...(isEdited('values') && { enum: declared.values?.join(',') }),
      // Whoever edits the list in this folder is taken to keep this project in it.
      ...(isEdited('projects') && { projects: [project] }),
    });
  }
  return planned;
}
