// Prompt snippets. A message names one by key and version, as `{{snippet.KEY#1}}`, so an edit reaches no variation.
import { bodyOf, ok, projectOf, type Call, type Routes } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { notFound } from '../http/errors.ts';
import { filledText, resourceKey, tags, text } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { operatorFilter, pageOf } from '../http/lists.ts';
import { checkMaintainer } from '../people/maintainers.ts';
import type { Project } from '../state/account.ts';
import type { PromptSnippet } from '../state/ai.ts';
import { patchedMaintainer } from './configs.ts';
import { renderMaintainer } from './render.ts';

const SNIPPETS = '/projects/:project/ai-configs/prompt-snippets';
const COUNTED = { max: 100, alwaysCounted: true };

/** Every write makes a version, even one that changes nothing. */
function nextVersion(call: Call, before: PromptSnippet): PromptSnippet {
  const input = bodyOf(call);
  const snippet = {
    key: before.key,
    name: input.maybe('name', filledText) ?? before.name,
    description: (input.maybe('description', text) ?? before.description) || undefined,
    text: input.maybe('text', filledText) ?? before.text,
    tags: input.maybe('tags', tags) ?? before.tags,
    ...patchedMaintainer(before, input),
    version: before.version + 1,
    createdAt: call.now,
    previous: before.version > 0 ? before : undefined,
  };
  checkMaintainer(call.account, snippet, before);
  return snippet;
}

function render(call: Call, snippet: PromptSnippet): object {
  const { maintainerId, maintainerTeamKey, previous, ...plain } = snippet;
  const _links = itemLinks(`/projects/${projectOf(call).key}/ai-configs/prompt-snippets`, snippet.key);
  return { ...plain, _maintainer: renderMaintainer(call.account, snippet), _links };
}

const newestFirst = (snippet?: PromptSnippet): PromptSnippet[] =>
  snippet ? [snippet, ...newestFirst(snippet.previous)] : [];

function referencesTo(project: Project, snippetKey: string): object[] {
  return [...project.aiConfigs.values()].flatMap((config) =>
    [...config.variations.values()].flatMap(({ latest: { _id, key, name, messages = [], instructions } }) => {
      const prompt = [instructions, ...messages.map(({ content }) => content)].join('\n');
      const mentions = [...prompt.matchAll(/\{\{snippet\.([\w.-]+)#(\d+)\}\}/g)].filter(
        ([, named]) => named === snippetKey,
      );
      return [...new Set(mentions.map(([, , version]) => Number(version)))].map((resourceVersion) => ({
        ...{ aiConfigKey: config.key, aiConfigName: config.name },
        ...{ variationId: _id, variationKey: key, variationName: name, resourceVersion },
      }));
    }),
  );
}

const snippetOf = (call: Call): PromptSnippet =>
  projectOf(call).promptSnippets.get(call.param('key')) ?? notFound(`prompt snippet key ${call.param('key')}`);

const snippets = collectionHandlers({
  noun: 'A prompt snippet',
  itemsOf: (call) => projectOf(call).promptSnippets,
  find: snippetOf,
  render,
  alwaysCounted: true,
});

export const snippetRoutes: Routes = {
  [`GET ${SNIPPETS}`]: snippets.list((call, all) => all.filter(operatorFilter(call, {}))),
  [`POST ${SNIPPETS}`]: snippets.create((call) => {
    const body = bodyOf(call);
    const required = { key: body.get('key', resourceKey), name: body.get('name', text), text: body.get('text', text) };
    return nextVersion(call, { ...required, tags: [], version: 0, createdAt: call.now });
  }),
  [`GET ${SNIPPETS}/:key`]: snippets.get,
  [`PATCH ${SNIPPETS}/:key`]: snippets.update((call) => nextVersion(call, snippetOf(call))),
  [`DELETE ${SNIPPETS}/:key`]: snippets.remove(),
  [`GET ${SNIPPETS}/:key/versions`]: (call) =>
    ok(pageOf(call, newestFirst(snippetOf(call)), COUNTED, (snippet) => render(call, snippet))),
  [`GET ${SNIPPETS}/:key/references`](call) {
    const { key } = snippetOf(call);
    const page = pageOf(call, referencesTo(projectOf(call), key), COUNTED, (reference) => reference);
    return ok({ ...page, resourceKey: key, resourceType: 'prompt-snippet' });
  },
};
