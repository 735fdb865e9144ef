import type { EnvironmentSettings } from '../../../kinds/platform/environment.ts';
import { type Project, projectKind } from '../../../kinds/platform/project.ts';
import { equal, type JsonObject } from '../../../model/json.ts';
import { changingContainers } from '../../containers.ts';
import { path, type Request } from '../../http/index.ts';
import { restAdapter } from '../../rest-adapter.ts';
import { api, unexpectedReply } from '../api.ts';
import { onlyAtGrowthBook } from '../check-fields.ts';
import { writable } from '../collection.ts';
import type { WireAvailability } from '../flags/wire.ts';
import { assign, pointer } from '../patch.ts';
import type { Session } from '../session.ts';
import { environmentBody } from './environment.ts';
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

type WireProject = {
  readonly key: string;
  readonly name: string;
  readonly tags?: readonly string[];
  readonly defaultClientSideAvailability?: WireAvailability;
  readonly requireViewAssociationForNewFlags?: boolean;
  readonly requireViewAssociationForNewSegments?: boolean;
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
      update: ({ live, target }) => patch(live.native, settingsOf(live.fields), settingsOf(target.fields)),
      afterwards: ({ live, target: { fields } = { fields: {} } }) => [
        // A creation takes no requirement of views.
        ...(live ? [] : patch({}, viewSettings(BLANK), viewSettings(fields))),
        ...defaultsRequests(live?.fields, fields),
      ],
      // The reply lacks the flag defaults, and holds every SDK key of the project.
      afterWrite: () => undefined,
    });
    return changingContainers(session, adapter);

    function patch(native: JsonObject, live: JsonObject, target: JsonObject): Request[] {
      const body = Object.entries(target).flatMap(([name, value]) =>
        value === undefined || equal(live[name], value) ? [] : assign(pointer(name), native[name], value),
      );
      return body.length === 0 ? [] : [{ method: 'PATCH', path: own, body }];
    }
  },
};

/** A project that is created with no environment gets two that nobody asked for. The others get their own requests. */
async function firstEnvironment(session: Session): Promise<JsonObject[]> {
  const [key = ''] = session.connection.environments;
  const [declared] = await session.hintsOf<EnvironmentSettings>({ kind: 'environment', key });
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
  const { name, tags, clientSideAvailability: availability } = fields;
  const defaultClientSideAvailability = availability && { ...BLANK.clientSideAvailability, ...availability };
  return { name, tags, defaultClientSideAvailability, ...viewSettings(fields) };
}

function viewSettings({ requireViews }: Fields): JsonObject {
  return {
    requireViewAssociationForNewFlags: requireViews?.flags,
    requireViewAssociationForNewSegments: requireViews?.segments,
  };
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
