import { aiToolKind, TOOL_DEFINITION } from '../../../kinds/ai-tool.ts';
import { partialUpdate } from '../../mapping.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { attachingAgain, leftBehind } from '../ai/attach-again.ts';
import { decodeMaintainer, missingMaintainer } from '../ai/maintainer.ts';
import { settingsBody } from '../ai/settings.ts';
import { decodeUses, type NativeTool, UseFinder } from '../ai/tool-uses.ts';
import { api, revision } from '../api.ts';
import { collection } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import type { KindSupport } from './support.ts';

const SETTINGS = [...TOOL_DEFINITION, 'tags'];

export const aiTool: KindSupport = {
  kind: aiToolKind,
  adapter(session) {
    const route = api`/projects/${session.project}/ai-tools`;
    const tools = collection<NativeTool>(session, route, { mostSingleReads: Infinity });
    const finder = session.shared(UseFinder);
    const adapter = restAdapter(aiToolKind, {
      ...tools,
      list: async () => finder.withUses(await tools.list()),
      get: async (keys) => finder.withUses(await tools.get(keys)),
      decode: (tool) => ({ maintainer: decodeMaintainer(tool._maintainer), ...decodeUses(tool) }),
      metadata: ({ version }) => ({ revision: revision(version) }),
      async create({ key, fields }) {
        // What is empty is left out, except for the schema, which is required.
        const blank = { ...aiToolKind.emptyFields(key), schema: undefined };
        return { key, ...(await settingsBody(session, SETTINGS, blank, fields)) };
      },
      update: async ({ path, live, target }) =>
        partialUpdate('PATCH', path, await settingsBody(session, SETTINGS, live.fields, target.fields)),
      afterWrite: (reply, { live }) => reply && { ...reply, uses: live?.native.uses },
      refusal: (edit, purpose) => (purpose === 'preview' ? missingMaintainer(session, edit) : undefined),
      notes: leftBehind,
    });
    return needingEnterprise('AI tools', attachingAgain(session, adapter));
  },
};
