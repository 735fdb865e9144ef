// An override keeps a template's edit from reaching a document. Such a document has no step, so a review would not show it.
import { type Address, selectorOrAll, within } from '../../model/address.ts';
import { quoted } from '../../model/cursor.ts';
import { equal } from '../../model/json.ts';
import type { Declared, Override } from '../../model/resource.ts';
import { say } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { DiffInput, EarlierFiles } from '../diff/states.ts';

/** Names the documents that override what has been edited in a template since the earlier commit. */
export function overriddenTemplateNotes({ desired: { declared, since, isUnmanaged }, scope }: DiffInput): Note[] {
  if (!since) return [];
  const isSelected = selectorOrAll(scope.only);
  return [...declared].flatMap(([owner, document]) =>
    hidingEdits(owner, document, since).flatMap(({ environment, field, template }): Note[] => {
      const address = within(owner, environment);
      const message = say`It overrides ${field}, so the edit to that in the template ${quoted(template)} does not reach it. Delete the override, or edit it too.`;
      return isSelected(address) && !isUnmanaged(address)
        ? [{ address, level: 'warning', message, overriddenTemplate: template }]
        : [];
    }),
  );
}

function hidingEdits(address: Address, { source }: Declared, { documents, edited }: EarlierFiles): Override[] {
  const earlier = documents.get(address)?.source.expansion;
  if (!earlier || !source.expansion?.files.some((file) => edited.has(file))) return [];
  const [before, after] = [earlier.overrides(), source.expansion.overrides()];
  const twinIn = (others: readonly Override[], { environment, field }: Override): Override | undefined =>
    others.find((other) => other.environment === environment && other.field === field);
  // If the document's own file is edited too, an override that comes or goes may be its own doing.
  const isTemplatesDoing = !edited.has(source.file);
  const changed = after.filter((each) => {
    const twin = twinIn(before, each);
    return twin ? !equal(twin.hidden, each.hidden) : isTemplatesDoing;
  });
  return [...changed, ...before.filter((each) => isTemplatesDoing && !twinIn(after, each))];
}
