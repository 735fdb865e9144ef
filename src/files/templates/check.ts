// The faults that a template has by itself, so that they are found before any document uses it.
import { nearest, quoted } from '../../model/cursor.ts';
import type { Diagnostic } from '../../model/problems.ts';
import { LIMITS } from '../limits.ts';
import type { ParsedDocument } from '../written.ts';
import { type Fault, lineOf, placeOf, readTemplate, type Template } from './definition.ts';
import { cycleFault } from './expand.ts';
import { TEMPLATE_LINE, type TemplateLibrary, type TemplateSource } from './library.ts';
import { PLACEHOLDER } from './parameters.ts';
import { childAt, type Origin, type ScalarValue, textOf, type Value } from './values.ts';

export async function checkTemplate(document: ParsedDocument, templates: TemplateSource): Promise<Diagnostic[]> {
  const diagnostics: Diagnostic[] = [];
  const template = readTemplate(document, diagnostics);
  if (!template) return diagnostics;
  const library = await templates();
  const as =
    (severity: Diagnostic['severity']) =>
    ({ origin, message, hint }: Fault): Diagnostic => ({ severity, message, hint, place: placeOf(origin) });
  return [
    ...diagnostics,
    ...[...identityFaults(template, library), ...faultsOfUses(template, library)].map(as('error')),
    ...misspeltPlaceholders(template).map(as('warning')),
  ];
}

function identityFaults({ key, origin }: Template, library: TemplateLibrary): Fault[] {
  const [first] = library.declaredAs(key);
  if (first?.origin.file.file === origin.file.file && first.origin.offset === origin.offset) return [];
  if (first) {
    const message = `The template ${quoted(key)} is already declared at ${lineOf(first.origin)}.`;
    return [{ origin, message, hint: 'Remove one of the two, or give this one another key.' }];
  }
  if (TEMPLATE_LINE.test(origin.file.text)) return [];
  return [
    { origin, message: 'Other documents cannot find this template.', hint: 'Write its kind as "kind: Template".' },
  ];
}

function faultsOfUses(template: Template, library: TemplateLibrary): Fault[] {
  const uses = usesIn(template.body);
  const unknown = uses.flatMap(({ key, origin }) => {
    const found = library.find(key);
    return 'message' in found && !found.about ? [{ ...found, origin }] : [];
  });
  const cycle = cycleThrough(template, library);
  const entry = uses.find(({ key }) => key === cycle?.[0]);
  // Each template in a cycle finds it, so only the first in the alphabet reports it.
  const isFirst = cycle?.every((key) => key >= template.key);
  return cycle && entry && isFirst ? [...unknown, { ...cycleFault(cycle), origin: entry.origin }] : unknown;
}

/** The uses in a body, in its environments and in its rules, other than those that a parameter names. */
function usesIn(value: Value | undefined): { key: string; origin: Origin }[] {
  if (value?.type !== 'mapping') return [];
  const [use, environments, rules] = [
    value.members.get('use'),
    childAt(value, 'environments'),
    childAt(value, 'rules'),
  ];
  const key = textOf(use?.value);
  return [
    ...(use && key !== undefined && !key.includes('${') ? [{ key, origin: use.key.origin }] : []),
    ...(environments?.type === 'mapping' ? [...environments.members.values()] : []).flatMap((each) =>
      usesIn(each.value),
    ),
    ...(rules?.type === 'list' ? rules.items : []).flatMap(usesIn),
  ];
}

/** The shortest chain of templates by which one comes to use itself. It ends with that template. */
function cycleThrough(template: Template, library: TemplateLibrary): readonly string[] | undefined {
  const ways = new Map<string, readonly string[]>(usesIn(template.body).map(({ key }) => [key, [key]]));
  // A Map's iterator also visits entries that are added during the loop.
  for (const [key, way] of ways) {
    if (key === template.key) return way;
    if (way.length > LIMITS.templateDepth) break;
    for (const use of usesIn(library.declaredAs(key)[0]?.body)) {
      if (!ways.has(use.key)) ways.set(use.key, [...way, use.key]);
    }
  }
  return undefined;
}

/**
 * `${name}` stays as it is if no parameter has that name, since prompts have placeholders of their own. It is in doubt
 * only if it resembles a parameter, and either stands alone or leaves that parameter unused.
 */
function misspeltPlaceholders({ body, parameters }: Template): Fault[] {
  const placeholders = (body ? scalarsIn(body) : []).flatMap(({ node, origin }) =>
    [...(node?.source ?? '').matchAll(PLACEHOLDER)].map(([whole, name = '']) => ({
      ...{ whole, name, origin },
      isAlone: whole === node?.source,
    })),
  );
  const [names, used] = [[...parameters.keys()], new Set(placeholders.map(({ name }) => name))];
  return placeholders.flatMap(({ whole, name, origin, isAlone }) => {
    const meant = parameters.has(name) ? undefined : nearest(name, names);
    if (meant === undefined || (used.has(meant) && !isAlone)) return [];
    const message = `There is no parameter ${quoted(name)}, so ${whole} stays as it is.`;
    return [{ origin, message, hint: `Did you mean ${quoted(meant)}?` }];
  });
}

function scalarsIn(value: Value): ScalarValue[] {
  if (value.type === 'scalar') return [value];
  if (value.type === 'list') return value.items.flatMap(scalarsIn);
  return [...value.members.values()].flatMap((member) => [member.key, ...scalarsIn(member.value)]);
}
