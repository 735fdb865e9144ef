import { type View, viewKind } from '../../../kinds/platform/view.ts';
import { addressOf } from '../../../model/address.ts';
import { listed, say, type Sentence } from '../../../model/sentence.ts';
import { path } from '../../http/index.ts';
import { partialUpdate } from '../../mapping.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { decodeMaintainer } from '../ai/maintainer.ts';
import { settingsBody } from '../ai/settings.ts';
import type { WireMaintainer } from '../ai/wire.ts';
import { api, BETA, revision } from '../api.ts';
import { collection } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import { firstMaintainer, noFirstMaintainer, unfitMaintainer } from '../required-maintainer.ts';
import type { Session } from '../session.ts';
import { readLinked, viewsIn } from '../views/links.ts';
import type { KindSupport } from './support.ts';

interface WireView {
  readonly key: string;
  readonly version?: number;
  readonly maintainer?: { readonly maintainerMember?: WireMaintainer; readonly maintainerTeam?: WireMaintainer };
}

export const view: KindSupport = {
  kind: viewKind,
  hasStrictKeys: true,
  unsigned: true,
  adapter(session) {
    const views = collection<WireView>(session, api`/projects/${session.project}/views`, { headers: BETA });

    /** The spec has `maintainer` as an expansion of the single read, so other replies may lack it. */
    async function readMaintainer({ key, maintainer }: WireView): Promise<View['fields']> {
      const expanded = (): Promise<WireView | undefined> =>
        session.http.find<WireView>(path`${views.path}/${key}`, { expand: 'maintainer' }, BETA);
      const { maintainerMember, maintainerTeam } = maintainer ?? (await expanded())?.maintainer ?? {};
      return { maintainer: decodeMaintainer(maintainerMember ?? maintainerTeam) };
    }

    const adapter = restAdapter(viewKind, {
      ...views,
      send: (request, context) => views.send(request, context).finally(() => session.cache.forget('views')),
      readMore: (natives) => Promise.all(natives.map(readMaintainer)),
      metadata: ({ version }) => ({ revision: revision(version) }),
      create: async ({ key, fields }, { maintainer, ...given }) => ({
        ...{ key, name: key, ...given },
        ...(await firstMaintainer(session, fields.maintainer)),
      }),
      update: async ({ path: own, live, target }) =>
        partialUpdate(
          'PATCH',
          own,
          await settingsBody(session, ['name', 'description', 'tags'], live.fields, target.fields),
        ),
      async refusal(edit, purpose) {
        if (!edit.target) return edit.live && stillHolding(session, edit.live.key);
        if (purpose === 'write') return undefined;
        return (await unfitMaintainer(session, edit, { takesTeams: true })) ?? noFirstMaintainer(session, edit);
      },
    });
    return needingEnterprise('views', adapter);
  },
};

/** Refuses to remove a view for the links that no file owns. The plan judges the others, which it may be ending. */
async function stillHolding(session: Session, key: string): Promise<Sentence | undefined> {
  const links = await Promise.all(['flag', 'segment', 'aiConfig'].map((kind) => readLinked(session, key, kind)));
  const held = [];
  for (const link of links.flat()) {
    const isOwned = (await session.hintsOf(link)).some((hint) => viewsIn(hint, link.environment));
    if (!isOwned) held.push(addressOf({ ...link, kind: link.kind.replace('aiConfig', 'ai-config') }, link.environment));
  }
  return held.length === 0
    ? undefined
    : say`It still holds ${listed(held)}. Take those out of it in LaunchDarkly first, or list it under "unmanaged".`;
}
