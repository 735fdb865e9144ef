import { promptSnippetKind } from '../../../kinds/platform/prompt-snippet.ts';
import { say } from '../../../model/sentence.ts';
import { partialUpdate } from '../../mapping.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { decodeMaintainer, missingMaintainer } from '../ai/maintainer.ts';
import { settingsBody } from '../ai/settings.ts';
import type { WireMaintainer } from '../ai/wire.ts';
import { api, revision } from '../api.ts';
import { collection } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import type { KindSupport } from './support.ts';

interface WireSnippet {
  readonly key: string;
  readonly version: number;
  readonly _maintainer?: WireMaintainer;
}

const SETTINGS = ['name', 'description', 'text', 'tags'];

export const promptSnippet: KindSupport = {
  kind: promptSnippetKind,
  unsigned: true,
  adapter(session) {
    const adapter = restAdapter(promptSnippetKind, {
      ...collection<WireSnippet>(session, api`/projects/${session.project}/ai-configs/prompt-snippets`),
      decode: ({ _maintainer }) => ({ maintainer: decodeMaintainer(_maintainer) }),
      metadata: ({ version }) => ({ revision: revision(version) }),
      create: async ({ key, fields }) => ({
        ...{ key, name: key },
        ...(await settingsBody(session, SETTINGS, promptSnippetKind.emptyFields(key), fields)),
      }),
      update: async ({ path, live, target }) =>
        partialUpdate('PATCH', path, await settingsBody(session, SETTINGS, live.fields, target.fields)),
      refusal: (edit, purpose) => (purpose === 'preview' ? missingMaintainer(session, edit) : undefined),
      notes({ address, live, changes }) {
        if (!live || !changes.some(({ field }) => field === 'text')) return [];
        const version = live.native.version + 1;
        const message = say`This makes version ${version}. A prompt names one version, so expect it to reach only those that say ${`{{snippet.${live.key}#${version}}}`}.`;
        return [{ address, level: 'warning', message }];
      },
    });
    return needingEnterprise('prompt snippets', adapter);
  },
};
