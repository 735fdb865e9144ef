// One mistake in a template is found again in every document that uses it. This keeps the report short.
import { groupBy } from '../../model/json.ts';
import { type Diagnostic, isError, type Place } from '../../model/problems.ts';
import { counted } from '../../model/sentence.ts';

const USES_SHOWN = 3;

/** Keeps the first few uses that share an error. Warnings all stay. */
export function withRepeatsFolded(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const atUses = diagnostics.filter((each) => isError(each) && each.place?.template);
  const byDefinition = groupBy(atUses, ({ place }) => spotOf(place?.template));
  const byMessage = groupBy(atUses, ({ message }) => message);
  const hidden = new Set([...byMessage.values()].flatMap((group) => group.slice(USES_SHOWN)));
  // An error at a use names the definition too, so the same error at the definition adds nothing.
  const isToldAtUse = ({ place, message }: Diagnostic): boolean =>
    !place?.template && (byDefinition.get(spotOf(place))?.some((each) => each.message.startsWith(message)) ?? false);

  return diagnostics
    .filter((each) => !hidden.has(each) && !isToldAtUse(each))
    .map((each) => {
      const group = byMessage.get(each.message) ?? [];
      const more = group.length - USES_SHOWN;
      if (more <= 0 || group[USES_SHOWN - 1] !== each) return each;
      return { ...each, message: `${each.message} The same goes for ${counted(more, 'more use')}.` };
    });
}

function spotOf(place: Place | undefined): string {
  return JSON.stringify([place?.file, place?.line, place?.column]);
}
