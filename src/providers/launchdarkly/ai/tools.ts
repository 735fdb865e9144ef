import type { JsonObject } from '../../../model/json.ts';
import { type AiTool, type AiToolFields, TOOL_DEFINITION, type ToolUse } from '../../../kinds/ai-tool.ts';
import type { Live } from '../../../model/resource.ts';
import { listed, say } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import type { Request } from '../../http/index.ts';
import { shown } from '../../preview.ts';
import { type Adapter, type Edit, followUp, type WriteContext } from '../../provider.ts';
import { api, revision, unexpectedReply } from '../api.ts';
import { unitOf } from '../approvals/gate.ts';
import { unlessGone } from '../dialect.ts';
import type { Session } from '../session.ts';
import { decodeMaintainer, missingMaintainer } from './maintainer.ts';
import type { ConfigReader } from './read.ts';
import { isEmpty, settingsBody } from './settings.ts';
import { type Attachment, UseFinder, type Uses } from './tool-uses.ts';
import { toolPath, variationPath, type WireTool, type WireVariation } from './wire.ts';

type NativeTool = Uses & { readonly tool: WireTool };
type LiveTool = Live<AiTool, NativeTool>;
type ToolEdit = Edit<AiTool, NativeTool>;

const SETTINGS = [...TOOL_DEFINITION, 'tags'];
const UNUSED: Uses = { managed: [], others: [] };

export function toolAdapter(session: Session, reader: ConfigReader): Adapter<AiTool, NativeTool> {
  const { project, http } = session;
  const toolsPath = api`/projects/${project}/ai-tools`;
  const finder = new UseFinder(session, reader);
  const withUses = async (tool: WireTool): Promise<LiveTool> => decode(tool, await finder.find(decode(tool)));

  async function get(key: string): Promise<LiveTool[]> {
    const tool = await http.find<WireTool | null>(toolPath(project, key));
    if (tool === undefined) return [];
    if (tool?.key !== key) throw unexpectedReply(toolPath(project, key));
    return [await withUses(tool)];
  }

  async function requestFor(edit: ToolEdit): Promise<Request | undefined> {
    const { live, target } = edit;
    const { key } = unitOf(edit);
    if (!target) return { method: 'DELETE', path: toolPath(project, key) };
    const blank = { ...decodeFields({ key, version: 0 }), schema: undefined };
    const body = await settingsBody(session, SETTINGS, live?.fields ?? blank, target.fields);
    if (!live) return { method: 'POST', path: toolsPath, body: { key, ...body } };
    return isEmpty(body) ? undefined : { method: 'PATCH', path: toolPath(project, key), body };
  }

  function attaching({ config, variation, tools }: Attachment, renewed: JsonObject, comment?: string): Request {
    const attached = tools.map(({ key, version }) => (key === renewed.key ? renewed : { key, version }));
    return { method: 'PATCH', path: variationPath(project, config, variation), body: { comment, tools: attached } };
  }

  async function attachAgain({ tool, managed }: NativeTool, context: WriteContext): Promise<LiveTool> {
    for (const [index, use] of managed.filter((each) => isBehind(each, tool)).entries()) {
      const request = attaching(use, { key: tool.key, version: tool.version }, context.comment);
      const reply = await http.write<WireVariation>(request, index === 0 ? context : followUp(context));
      reader.wrote(use.config, use.variation, reply);
    }
    return withUses(tool);
  }

  return {
    async list() {
      const listing = { size: 100, keyOf: ({ key }: WireTool) => key };
      return Promise.all((await session.list(toolsPath, listing)).map(withUses));
    },
    get: async (keys) => (await Promise.all(keys.map(get))).flat(),

    async preview(edit) {
      if (edit.live && attachesAgain(edit)) {
        const { key, native } = edit.live;
        const renewed = { key, version: `<version of tool ${key}>` };
        return { requests: native.managed.map((use) => shown(attaching(use, renewed))) };
      }
      const refusal = await missingMaintainer(session, edit);
      const request = refusal ? undefined : await requestFor(edit);
      return { requests: request ? [shown(request)] : [], refusal, notes: leftBehind(edit) };
    },

    async write(edit, context) {
      const { live, target } = edit;
      if (live && attachesAgain(edit)) return { status: 'applied', live: await attachAgain(live.native, context) };
      const request = await requestFor(edit);
      if (!request) return { status: 'applied', live };
      const writing = http.write<WireTool>(request, context);
      return { status: 'applied', live: target ? decode(await writing, live?.native) : await unlessGone(writing) };
    },
  };
}

function attachesAgain({ action, changes }: ToolEdit): boolean {
  return action === 'update' && changes.some(({ field }) => field === 'behind');
}

function leftBehind({ address, live, changes }: ToolEdit): Note[] {
  const others = live?.native.others ?? [];
  if (others.length === 0 || !changes.some(({ field }) => TOOL_DEFINITION.some((name) => name === field))) return [];
  const message = say`stays at its old version in AI config ${listed(others)}, whose variations are not managed here.`;
  return [{ address, level: 'warning', message }];
}

function isBehind({ tools }: Attachment, tool: WireTool): boolean {
  return tools.some(({ key, version }) => key === tool.key && version < tool.version);
}

function decodeFields(tool: WireTool): AiToolFields {
  return {
    description: tool.description ?? '',
    schema: tool.schema ?? {},
    customParameters: tool.customParameters ?? {},
    tags: tool.tags ?? [],
    maintainer: decodeMaintainer(tool._maintainer),
  };
}

function decode(tool: WireTool, { managed, others }: Uses = UNUSED): LiveTool {
  const useOf = ({ config, variation }: Attachment): ToolUse => ({ config, variation });
  const behind = managed.filter((use) => isBehind(use, tool));
  return {
    kind: 'ai-tool',
    key: tool.key,
    fields: { ...decodeFields(tool), uses: managed.map(useOf), behind: behind.map(useOf) },
    environments: {},
    revision: revision(tool.version),
    environmentRevisions: {},
    native: { tool, managed, others },
  };
}
