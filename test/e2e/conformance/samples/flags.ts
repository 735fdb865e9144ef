import { listed, replace } from '../sample-support.ts';

export default {
  segment: {
    documents: [
      { kind: 'Segment', key: 'sample', included: [{ keys: ['ana'] }] },
      { kind: 'Segment', key: 'sample', included: [{ keys: ['ana', 'bo'] }] },
    ],
    launchdarkly: {
      read: async (project) =>
        Promise.all(
          (await listed('/segments/demo/production', 'items')(project)).map(({ key }) =>
            project.ui('GET', `/segments/demo/production/${key}`),
          ),
        ),
      holds: [{ included: ['ana'] }, { included: ['ana', 'bo'] }],
      edit: (project) =>
        project.ui('PATCH', '/segments/demo/production/sample', { patch: replace('/included', ['ana', 'bo']) }),
    },
    growthbook: {
      read: listed('/v1/saved-groups', 'savedGroups', 'name'),
      holds: [{ values: ['ana'] }, { values: ['ana', 'bo'] }],
      edit: (project, { id }) => project.ui('POST', `/v1/saved-groups/${id}`, { values: ['ana', 'bo'] }),
    },
  },

  flag: {
    documents: [
      { kind: 'Flag', key: 'sample', description: 'Live', environments: { production: { enabled: true } } },
      { kind: 'Flag', key: 'sample', description: 'Paused', environments: { production: { enabled: false } } },
    ],
    launchdarkly: {
      read: async (project) => [
        ...(await listed('/flags/demo?env=production', 'items')(project)),
        ...(await listed('/flags/demo?env=production&filter=state:archived', 'items')(project)),
      ],
      holds: [
        { description: 'Live', environments: { production: { on: true } } },
        { description: 'Paused', environments: { production: { on: false } } },
      ],
      edit: (project) =>
        project.ui('PATCH', '/flags/demo/sample', {
          patch: [...replace('/description', 'Paused'), ...replace('/environments/production/on', false)],
        }),
    },
    growthbook: {
      read: listed('/v2/features?archived=true', 'features', 'id'),
      holds: [
        { description: 'Live', environments: { production: { enabled: true } } },
        { description: 'Paused', environments: { production: { enabled: false } } },
      ],
      edit: (project) =>
        project.ui('POST', '/v2/features/sample', {
          description: 'Paused',
          environments: { production: { enabled: false } },
        }),
    },
  },
};
