import { type Command, InvalidArgumentError } from 'commander';
import type { Json, JsonObject } from '../../model/json.ts';
import { folderCommand, formatOption, onTerminal, repeated } from '../options.ts';
import type { CommonFlags, Terminal } from '../terminal.ts';

interface Flags extends CommonFlags {
  readonly variations?: string[];
  readonly description?: string;
  readonly tag?: string[];
  readonly maintainer?: string;
  readonly use?: string;
  readonly with?: JsonObject;
  readonly dryRun?: boolean;
}

export function newCommand(): Command {
  return folderCommand('new', 'write the file of a new flag, which is off everywhere', [
    'new gift-wrap',
    "new search-ranking --variations classic,semantic --description 'How results are ordered'",
    'new page-size --variations usual=20,large=50',
    'new dark-mode --use gated --with share=10',
  ])
    .argument('<key>', 'what the code calls the flag. It can never change')
    .option(
      '--variations <a,b>',
      'its values, or NAME=VALUE, with the usual one first (default: true,false)',
      parseList,
    )
    .option('--use <template>', 'a template for the flag, for its environments or for a rule')
    .option('--with <name=value>', "a value for one of the template's parameters (repeatable)", parseParameter)
    .option('--description <text>', 'what it is for')
    .option('--tag <tag>', 'a tag (repeatable)', repeated)
    .option('--maintainer <email>', 'who looks after it')
    .option('--dry-run', 'show the file without writing it')
    .addOption(formatOption(['text', 'json']))
    .action(onTerminal(runNew));
}

async function runNew(terminal: Terminal, flags: Flags, key: string): Promise<void> {
  const { newFlag } = await import('../../commands/new.ts');
  const { variations, description, tag: tags, maintainer, use, dryRun } = flags;
  const flag = { key, variations, description, tags, maintainer, use, with: flags.with };
  const edit = await newFlag({ ...terminal.options, ...flag, dryRun });
  const files = edit.edited.map((file) => terminal.path(file)).join(', ');
  const isChosen = variations !== undefined && edit.offVariation !== undefined;
  const off = isChosen ? `. While the flag is off, it serves ${JSON.stringify(edit.offVariation)}.` : '';
  terminal.printEdit(edit, `${dryRun ? 'Would write' : 'Wrote'} ${files}${off}`);
  terminal.next(
    dryRun
      ? 'run it again without --dry-run to write this file.'
      : `run ${terminal.command('plan')} to see what would be created.`,
  );
}

/** Splits at the commas that stand outside brackets and double quotes. */
export function parseList(text: string, earlier: readonly string[] = []): string[] {
  const items: string[] = [];
  let [start, depth] = [0, 0];
  for (const { 0: token, index } of text.matchAll(/(?<=^|[\s,=:[{])"(?:\\.|[^"\\])*"|[,[\]{}]/gs)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth = Math.max(0, depth - 1);
    else if (token === ',' && depth === 0) {
      items.push(text.slice(start, index));
      start = index + 1;
    }
  }
  if (depth > 0)
    throw new InvalidArgumentError('A bracket is not closed. If it is part of a text, put that in double quotes.');
  return [...earlier, ...items, text.slice(start)];
}

function parseParameter(text: string, earlier: JsonObject = {}): JsonObject {
  const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write it as NAME=VALUE, as in --with share=10.');
  return { ...earlier, [name]: asJson(value) };
}

/** JSON is read as JSON, and anything else is a text. So is a number such as 1.10, which would lose a character. */
function asJson(text: string): Json {
  try {
    const value = JSON.parse(text) as Json;
    return typeof value === 'number' && String(value) !== text ? text : value;
  } catch {
    return text;
  }
}
