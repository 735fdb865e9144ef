// Makes users' text safe to stand in a comment. Editors read doc comments as Markdown, so a character that a compiler or a
// tool would obey is written as an HTML entity, and still shows as itself.

const LINE_BREAK = /\r\n|[\n\r\v\f\u0085\u2028\u2029]/;
/** Controls and bidi marks, which can make code look like a comment. Emoji and some scripts need the two joiners. */
const UNSEEN = /(?![\t\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}]/gu;
const OBEYED = [
  /(?<=\*)\//, // The end of a block comment
  /(?<!\w)@|@(?=internal)/, // Tags and directives. TypeScript finds @internal even in the middle of a word
  /#(?=\s*source(?:Mapping)?URL|#\[)/, // A source map's address, and a command to a CI runner
  /\\(?=[uUNx])/, // Java decodes these escapes even in a comment, and Python in a docstring
  /"(?="")/, // The end of a Python docstring
];
const ANY_OBEYED = new RegExp(OBEYED.map(({ source }) => source).join('|'), 'g');

export function commentLines(text: string): string[] {
  return text.split(LINE_BREAK).map((line) =>
    line
      .replace(UNSEEN, (unseen) => `[U+${unseen.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]`)
      .replace(ANY_OBEYED, (character) => `&#${character.charCodeAt(0)};`)
      .trimEnd(),
  );
}

/** The lines of a doc comment, or none if there is nothing to say. */
export function docComment(paragraphs: readonly string[], isDeprecated = false): string[] {
  const text = paragraphs.length > 0 ? commentLines(paragraphs.map((each) => each.trim()).join('\n\n')) : [];
  const lines = [...text, ...(isDeprecated ? ['@deprecated'] : [])];
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */`);
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'];
}
