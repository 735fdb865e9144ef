// A prompt takes in one version of a snippet, as {{snippet.KEY#1}}.
import { addressOf } from '../../model/address.ts';
import { unique } from '../../model/json.ts';
import type { KindReference, Reference } from '../../model/kind.ts';
import type { AiVariation } from './variation.ts';

export const SNIPPET: KindReference = { kind: 'prompt-snippet', weak: true, blocksRemoval: true };

export function snippetReferences(variations: readonly AiVariation[] = []): Reference[] {
  const prompts = variations.flatMap(({ instructions = '', messages = [] }) => [
    instructions,
    ...messages.map(({ content }) => content),
  ]);
  const keys = prompts.flatMap((prompt) =>
    [...prompt.matchAll(/\{\{\s*snippet\.([\w.-]+)/g)].map(([, key = '']) => key),
  );
  const { kind, ...firmness } = SNIPPET;
  return unique(keys).map((key) => ({ from: { field: 'variations' }, to: addressOf({ kind, key }), ...firmness }));
}
