// The sandbox's raw JSON, read without any of flagplan's decoders.
const ENVIRONMENTS = ['staging', 'production'];

/** In the form of a seed, with the people and the open drafts beside it. */
export async function readLive(project) {
  const get = (path) => project.ui('GET', path);
  const items = async (path) => (await get(path)).items;

  if (project.provider === 'growthbook') {
    const { features } = await get('/v2/features?archived=true&limit=100');
    const { savedGroups } = await get('/v1/saved-groups?limit=100');
    const { revisions } = await get('/v1/saved-groups-revisions?status=open');
    return { seed: { features, savedGroups }, others: { draft: revisions } };
  }
  const flags = '/flags/demo?summary=0&env=staging&env=production';
  const segments = {};
  for (const environment of ENVIRONMENTS) segments[environment] = await items(`/segments/demo/${environment}`);
  return {
    seed: {
      flags: [...(await items(flags)), ...(await items(`${flags}&filter=state:archived`))],
      segments,
      aiConfigs: await items('/projects/demo/ai-configs'),
    },
    others: { member: await items('/members'), team: await items('/teams?expand=members') },
  };
}

const GENERATED = /^(_id|id|ref|salt|sel|maintainerId|comment|_links|_summary|definition|\w+By)$/;
const TIMES = /date|modified|(created|updated)At|lastSeen/i;
const VERSIONS = /^(_?version|revision)$/;

function without(patterns, value) {
  const isDropped = (name) => patterns.some((pattern) => pattern.test(name));
  return JSON.parse(JSON.stringify(value, (name, member) => (isDropped(name) ? undefined : member)));
}

export const withoutVersions = (value) => without([VERSIONS], value ?? null);

/**
 * Everything by address, less what differs from run to run. Each address holds a list, so that what exists twice
 * shows. Versions stay in, so that what was written twice shows too.
 */
export async function liveState(project) {
  const { seed, others } = await readLive(project);
  const { flags, features, segments, savedGroups = [], aiConfigs = [] } = seed as any;
  const byKind = {
    flag: flags ?? features,
    segment: segments ? Object.values(segments).flat() : savedGroups,
    'ai-config': aiConfigs,
    ...others,
  };
  const state = {};
  for (const [kind, resources] of Object.entries<any[]>(byKind)) {
    for (const resource of resources) {
      const name = resource.key ?? resource.email ?? resource.name ?? resource.id;
      const json = savedGroups.reduce(
        (text, { id, name }) => text.replaceAll(id, name),
        JSON.stringify({ ...resource, tags: resource.tags?.toSorted() }),
      );
      (state[`${kind}/${name}`] ??= []).push(without([GENERATED, TIMES], JSON.parse(json)));
    }
  }
  return state;
}
