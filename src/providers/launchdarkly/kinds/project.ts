import type { EnvironmentSettings } from '../../../kinds/platform/environment.ts';
import { type Project, projectKind } from '../../../kinds/platform/project.ts';
import { equal, type JsonObject } from '../../../model/json.ts';
import { changingContainers } from '../../containers.ts';
import { path, type Path, type Request } from '../../http/index.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { api, unexpectedReply } from '../api.ts';
import { onlyAtGrowthBook } from '../check-fields.ts';
import { writable } from '../collection.ts';
import { barePatchOf } from '../patch.ts';
import { type ProjectSettings, settingsFrom } from '../project-settings.ts';
import type { Session } from '../session.ts';
import { bornWithProject, environmentBody } from './environment.ts';
import type { KindSupport } from './support.ts';

type WireDefaults = {
  readonly tags?: readonly string[] | null;
  readonly temporary?: boolean;
  readonly booleanDefaults?: {
    readonly trueDisplayName?: string;
    readonly falseDisplayName?: string;
    readonly trueDescription?: string;
    readonly falseDescription?: string;
    readonly onVariation?: number;
    readonly offVariation?: number;
  };
};

type WireProject = ProjectSettings & {
  readonly key: string;
  readonly name: string;
  readonly tags?: readonly string[];
  /** They have a route of their own. */
  readonly flagDefaults?: WireDefaults;
};

type Fields = Project['fields'];

const GROWTHBOOK_ONLY = ['description'];
const BLANK = projectKind.emptyFields('');

export const project: KindSupport = {
  kind: projectKind,
  unsigned: true,
  hasStrictKeys: true,
  check: onlyAtGrowthBook(GROWTHBOOK_ONLY),
  adapter(session) {
    const own = api`/projects/${session.project}`;
    const ownDefaults = path`${own}/flag-defaults`;
    /** The defaults hold the client-side availability too, and a PUT must have every member. */
    const defaultsRequests = (live: Fields | undefined, target: Fields): Request[] =>
      target.flagDefaults === undefined || equal(live?.flagDefaults, target.flagDefaults)
        ? []
        : [{ method: 'PUT', path: ownDefaults, body: defaultsBody(target) }];

    const adapter = restAdapter(projectKind, {
      ...writable<WireProject>(session, api`/projects`),
      async list() {
        const found = await session.http.find<WireProject | null>(own);
        if (found === undefined) return [];
        if (typeof found?.key !== 'string') throw unexpectedReply(own);
        return [{ ...found, flagDefaults: await session.http.get<WireDefaults>(ownDefaults) }];
      },
      lacks: GROWTHBOOK_ONLY,
      decode,
      async create({ key, fields }) {
        const { name = key, tags, defaultClientSideAvailability } = settingsOf(fields);
        return { key, name, tags, defaultClientSideAvailability, environments: await firstEnvironment(session) };
      },
      update: ({ live, target }) => patch(own, live.native, live.fields, target.fields),
      afterwards: ({ live, target: { fields } = { fields: {} } }) => [
        // A creation takes no requirement of views.
        ...(live ? [] : patch(own, {}, BLANK, { requireViews: fields.requireViews })),
        ...defaultsRequests(live?.fields, fields),
      ],
      // The reply lacks the flag defaults, and holds every SDK key of the project.
      afterWrite: () => undefined,
    });
    return changingContainers(session, adapter);
  },
};

async function firstEnvironment(session: Session): Promise<JsonObject[]> {
  const key = bornWithProject(session);
  const declared = await session.declarationOf<EnvironmentSettings>({ kind: 'environment', key });
  return [environmentBody(key, declared?.fields ?? {})];
}

function decode(wire: WireProject): Fields {
  const { tags, temporary = true, booleanDefaults: names = {} } = wire.flagDefaults ?? {};
  return {
    clientSideAvailability: { ...BLANK.clientSideAvailability, ...wire.defaultClientSideAvailability },
    requireViews: {
      flags: wire.requireViewAssociationForNewFlags ?? false,
      segments: wire.requireViewAssociationForNewSegments ?? false,
    },
    flagDefaults: {
      tags: tags ?? [],
      temporary,
      trueName: names.trueDisplayName ?? '',
      falseName: names.falseDisplayName ?? '',
      trueDescription: names.trueDescription ?? '',
      falseDescription: names.falseDescription ?? '',
      onVariation: (names.onVariation ?? 0) === 0,
      offVariation: (names.offVariation ?? 1) === 0,
    },
  };
}

function settingsOf(fields: Fields): JsonObject {
  return { name: fields.name, tags: fields.tags, ...settingsFrom(fields) };
}

/** The request for the settings that differ. `native` says which of them the project has a value for. */
function patch(own: Path, native: JsonObject, live: Fields, target: Fields): Request[] {
  const before = settingsOf(live);
  const changed = Object.entries(settingsOf(target)).filter(
    ([name, value]) => value !== undefined && !equal(before[name], value),
  );
  return barePatchOf(own, native, Object.fromEntries(changed));
}

function defaultsBody({ flagDefaults, clientSideAvailability }: Fields): JsonObject {
  const { tags, temporary, trueName, falseName, trueDescription, falseDescription, onVariation, offVariation } = {
    ...BLANK.flagDefaults,
    ...flagDefaults,
  };
  return {
    tags,
    temporary,
    defaultClientSideAvailability: { ...BLANK.clientSideAvailability, ...clientSideAvailability },
    booleanDefaults: {
      ...{ trueDisplayName: trueName, falseDisplayName: falseName, trueDescription, falseDescription },
      ...{ onVariation: onVariation ? 0 : 1, offVariation: offVariation ? 0 : 1 },
    },
  };
}
