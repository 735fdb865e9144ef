// A prompt takes in one version of a snippet, as {{snippet.KEY#1}}.
import { addressOf } from '../../model/address.ts';
import { unique } from '../../model/json.ts';
import type { KindReference, Reference } from '../../model/kind.ts';
import type { AiVariation } from './variation.ts';

export const SNIPPET: KindReference = { kind: 'prompt-snippet', weak: true, blocksRemoval: true };

export type SnippetUse = { readonly key: string; readonly version?: number };

export function snippetUses(variations: readonly AiVariation[] = []): SnippetUse[] {
  const prompts = variations.flatMap(({ instructions = '', messages = [] }) => [
    instructions,
    ...messages.map(({ content }) => content),
  ]);
  const names = prompts.flatMap((prompt) => prompt.match(/(?<=\{\{\s*snippet\.)[\w.-]+(#\d+)?/g) ?? []);
  return unique(names).map((name) => {
    const [key = '', version] = name.split('#');
    return { key, version: version === undefined ? undefined : Number(version) };
  });
}

export function snippetReferences(variations?: readonly AiVariation[]): Reference[] {
  const { kind, ...firmness } = SNIPPET;
  const keys = unique(snippetUses(variations).map(({ key }) => key));
  return keys.map((key) => ({ from: { field: 'variations' }, to: addressOf({ kind, key }), ...firmness }));
}
