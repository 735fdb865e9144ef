import { bodyOf, created, NO_CONTENT, ok, projectOf, type Call, type Routes } from '../http/call.ts';
import { invalid, notFound } from '../http/errors.ts';
import { object, resourceKey, tags, text, type Fields } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { operatorFilter, pageOf, sorted, type Page } from '../http/lists.ts';
import { checkMaintainer } from '../people/maintainers.ts';
import type { AiTool } from '../state/ai.ts';
import { latestVariations, patchedMaintainer } from './configs.ts';
import { renderMaintainer } from './render.ts';

function nextVersion(tool: AiTool, input: Fields, now: number): AiTool {
  return {
    key: tool.key,
    version: tool.version + 1,
    createdAt: now,
    ...patchedMaintainer(tool, input),
    description: (input.maybe('description', text) ?? tool.description) || undefined,
    schema: input.maybe('schema', object) ?? tool.schema,
    customParameters: input.maybe('customParameters', object) ?? tool.customParameters,
    tags: input.maybe('tags', tags) ?? tool.tags,
  };
}

export function newTool(input: Fields, now: number): AiTool {
  const blank = { key: input.get('key', resourceKey), schema: input.get('schema', object), version: 0, createdAt: now };
  return nextVersion(blank, input, now);
}

function versionsOf(call: Call): AiTool[] {
  return projectOf(call).aiTools.get(call.param('key')) ?? [];
}

function toolOf(call: Call): AiTool {
  return versionsOf(call).at(-1) ?? notFound(`tool key ${call.param('key')}`);
}

function render(call: Call, tool: AiTool): object {
  const { maintainerId, maintainerTeamKey, ...plain } = tool;
  const _links = itemLinks(`/projects/${projectOf(call).key}/ai-tools`, tool.key);
  return { ...plain, _maintainer: renderMaintainer(call.account, tool), _links };
}

function page(call: Call, tools: AiTool[]): Page {
  const selected = sorted(call, tools.filter(operatorFilter(call, {})), { key: ({ key }) => key });
  return pageOf(call, selected, { max: 100, alwaysCounted: true }, (tool) => render(call, tool));
}

export const toolRoutes: Routes = {
  'GET /projects/:project/ai-tools'(call) {
    const latest = [...projectOf(call).aiTools.values()].flatMap((versions) => versions.slice(-1));
    return ok(page(call, latest));
  },
  'POST /projects/:project/ai-tools'(call) {
    const { aiTools } = projectOf(call);
    const tool = newTool(bodyOf(call), call.now);
    if (aiTools.has(tool.key)) invalid(`A tool with the key ${tool.key} already exists`);
    checkMaintainer(call.account, tool);
    aiTools.set(tool.key, [tool]);
    return created(render(call, tool));
  },
  'GET /projects/:project/ai-tools/:key': (call) => ok(render(call, toolOf(call))),
  'GET /projects/:project/ai-tools/:key/versions': (call) => ok(page(call, versionsOf(call))),
  // Variations keep the version that they attached.
  'PATCH /projects/:project/ai-tools/:key'(call) {
    const before = toolOf(call);
    const tool = nextVersion(before, bodyOf(call), call.now);
    checkMaintainer(call.account, tool, before);
    versionsOf(call).push(tool);
    return ok(render(call, tool));
  },
  'DELETE /projects/:project/ai-tools/:key'(call) {
    const [project, { key }] = [projectOf(call), toolOf(call)];
    const attached = latestVariations(project).flatMap(({ tools }) => tools);
    if (attached.some((tool) => tool.key === key)) invalid(`Tool ${key} is still in use`);
    project.aiTools.delete(key);
    call.account.auditLog.record(call, {
      subject: { project: project.key, kind: 'ai-tool', key },
      name: key,
      actions: [{ action: 'deleteAITool', verb: 'deleted' }],
    });
    return NO_CONTENT;
  },
};
