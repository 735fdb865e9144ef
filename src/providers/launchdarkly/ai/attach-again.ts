// A variation holds one version of a tool. So after a tool is redefined, a step of its own attaches the new version.
import { type AiTool, TOOL_DEFINITION } from '../../../kinds/ai-tool.ts';
import type { JsonObject } from '../../../model/json.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import { Refusal } from '../../errors.ts';
import type { Request } from '../../http/index.ts';
import { shown } from '../../preview.ts';
import { type Adapter, type Edit, followUp } from '../../provider.ts';
import type { RestAdapter } from '../../rest-adapter.ts';
import type { Session } from '../session.ts';
import { ConfigReader } from './read.ts';
import { type Attachment, attachmentsBehind, type NativeTool, UseFinder } from './tool-uses.ts';
import { gateOfVariation } from './variation-approvals.ts';
import { variationPath, type WireAiVariation } from './wire.ts';

/** Adds that step to the tools' adapter. */
export function attachingAgain(session: Session, tools: RestAdapter<AiTool, NativeTool>): Adapter<AiTool, NativeTool> {
  function attaching({ config, variation, tools: held }: Attachment, renewed: JsonObject, comment?: string): Request {
    const body = { comment, tools: held.map(({ key, version }) => (key === renewed.key ? renewed : { key, version })) };
    return { method: 'PATCH', path: variationPath(session.project, config, variation), body };
  }

  return {
    ...tools,
    async preview(edit) {
      const tool = toolToAttach(edit);
      if (!tool) return tools.preview(edit);
      const refusal = await gatedUse(session, tool.uses?.managed ?? []);
      if (refusal) return { requests: [], refusal };
      const renewed = { key: tool.key, version: `<version of tool ${tool.key}>` };
      return { requests: (tool.uses?.managed ?? []).map((use) => shown(attaching(use, renewed))) };
    },
    async write(edit, context) {
      const tool = toolToAttach(edit);
      if (!tool) return tools.write(edit, context);
      const refusal = await gatedUse(session, attachmentsBehind(tool));
      if (refusal) throw new Refusal(refusal);
      for (const [index, use] of attachmentsBehind(tool).entries()) {
        const request = attaching(use, { key: tool.key, version: tool.version }, context.comment);
        const reply = await session.http.write<WireAiVariation>(request, index === 0 ? context : followUp(context));
        session.shared(ConfigReader).wrote(use.config, use.variation, reply);
      }
      const [live] = await tools.toLive(await session.shared(UseFinder).withUses([tool]));
      return { status: 'applied', live };
    },
  };
}

/** Attaching a new version changes the variation. Where that needs approval, it has to be a change of the variation's own. */
async function gatedUse(session: Session, uses: readonly Attachment[]): Promise<Sentence | undefined> {
  if (session.connection.approvals.bypass) return undefined;
  for (const { config, variation, live } of uses) {
    const gate = await gateOfVariation(session, live, variation);
    if (gate === undefined) continue;
    return say`Variation ${variation} of AI config ${config} holds this tool and is served in ${gate}, which needs approval. Give the new definition a key of its own and name that in the variation, which files a request.`;
  }
  return undefined;
}

function toolToAttach({ action, changes, live }: Edit<AiTool, NativeTool>): NativeTool | undefined {
  return action === 'update' && changes.some(({ field }) => field === 'behind') ? live?.native : undefined;
}

/** Warns that a new definition will not reach the AI configs that flagplan does not manage. */
export function leftBehind({ address, live, changes }: Edit<AiTool, NativeTool>): Note[] {
  const others = live?.native.uses?.others ?? [];
  if (others.length === 0 || !changes.some(({ field }) => TOOL_DEFINITION.some((name) => name === field))) return [];
  const message = say`stays at its old version in AI config ${listed(others)}, whose variations are which its file does not manage.`;
  return [{ address, level: 'warning', message }];
}
