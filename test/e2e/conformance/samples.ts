// What kinds.test.ts needs to know about each kind.
//
// `documents` are two versions of one resource. Under each vendor that has the kind:
//   read       gives the vendor's own records of the resource, as a list, so that a second copy would show
//   holds      is part of that record after each of the two documents
//   edit       turns the first version into the second, as someone in the vendor's UI would
//   seed       is what the sandbox needs at the start, if anything
//   documents  replace the common ones, where the vendor needs other values
//   given      is a seed that holds the first version, for a kind that the vendor cannot create

/** The sandbox's token `ui` is a person who may not manage people. */
const ADMIN = 'admin-key';

/** Reads a list, which the reply holds under `name`, and keeps the records whose `field` is `value`. */
const listed =
  (path, name, field = 'key', value = 'sample') =>
  async (project) => {
    const reply = await project.ui('GET', path, undefined, ADMIN);
    return (name ? reply[name] : reply).filter((record) => record[field] === value);
  };

const replace = (path, value) => [{ op: 'replace', path, value }];
const statement = (action) => ({ effect: 'allow', actions: [action], resources: ['proj/*:env/*:flag/*'] });
const prompt = (content) => [{ role: 'system', content }];

const AI = '/projects/demo/ai-configs';
const EMAIL = 'sample@example.com';

export const SAMPLES = {
  role: {
    documents: [
      { kind: 'Role', key: 'sample', name: 'Switcher', policy: [statement('updateOn')] },
      { kind: 'Role', key: 'sample', name: 'Tagger', policy: [statement('updateTags')] },
    ],
    launchdarkly: {
      read: listed('/roles', 'items'),
      holds: [
        { name: 'Switcher', policy: [statement('updateOn')] },
        { name: 'Tagger', policy: [statement('updateTags')] },
      ],
      edit: (project) =>
        project.ui('PATCH', '/roles/sample', {
          patch: [...replace('/name', 'Tagger'), ...replace('/policy', [statement('updateTags')])],
        }),
    },
  },

  member: {
    documents: [
      { kind: 'Member', email: EMAIL, role: 'admin' },
      { kind: 'Member', email: EMAIL, role: 'reader' },
    ],
    launchdarkly: {
      read: listed('/members', 'items', 'email', EMAIL),
      holds: [{ role: 'admin' }, { role: 'reader' }],
      edit: (project, { _id }) => project.ui('PATCH', `/members/${_id}`, replace('/role', 'reader')),
    },
    growthbook: {
      documents: [
        { kind: 'Member', email: EMAIL, role: 'engineer' },
        { kind: 'Member', email: EMAIL, role: 'analyst' },
      ],
      given: { members: [{ email: EMAIL, globalRole: 'engineer' }] },
      read: listed('/v1/members', 'members', 'email', EMAIL),
      holds: [{ globalRole: 'engineer' }, { globalRole: 'analyst' }],
      edit: (project, { id }) => project.ui('POST', `/v1/members/${id}/role`, { member: { role: 'analyst' } }, ADMIN),
    },
  },

  team: {
    documents: [
      { kind: 'Team', key: 'sample', description: 'Cards', members: ['ana@example.com'] },
      { kind: 'Team', key: 'sample', description: 'Wallets', members: ['ana@example.com', 'bo@example.com'] },
    ],
    launchdarkly: {
      seed: { members: ['ana', 'bo'].map((name) => ({ _id: name, email: `${name}@example.com`, role: 'reader' })) },
      read: listed('/teams?expand=members', 'items'),
      holds: [
        { description: 'Cards', members: { totalCount: 1 } },
        { description: 'Wallets', members: { totalCount: 2 } },
      ],
      edit: (project) =>
        project.ui('PATCH', '/teams/sample', {
          instructions: [
            { kind: 'updateDescription', value: 'Wallets' },
            { kind: 'addMembers', values: ['bo'] },
          ],
        }),
    },
    growthbook: {
      seed: { members: ['ana', 'bo'].map((name) => ({ id: name, email: `${name}@example.com` })) },
      read: listed('/v1/teams', 'teams', 'name'),
      holds: [
        { description: 'Cards', members: ['ana'] },
        { description: 'Wallets', members: ['ana', 'bo'] },
      ],
      async edit(project, { id }) {
        await project.ui('PUT', `/v1/teams/${id}`, { description: 'Wallets' }, ADMIN);
        await project.ui('POST', `/v1/teams/${id}/members`, { members: ['bo'] }, ADMIN);
      },
    },
  },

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

  'model-config': {
    documents: [
      { kind: 'ModelConfig', key: 'sample', id: 'small', parameters: { temperature: 0.2 } },
      { kind: 'ModelConfig', key: 'sample', id: 'large', parameters: { temperature: 0.7 } },
    ],
    launchdarkly: {
      read: listed(`${AI}/model-configs`, undefined),
      holds: [
        { id: 'small', params: { temperature: 0.2 } },
        { id: 'large', params: { temperature: 0.7 } },
      ],
      async edit(project, { key, name }) {
        await project.ui('DELETE', `${AI}/model-configs/${key}`);
        await project.ui('POST', `${AI}/model-configs`, { key, name, id: 'large', params: { temperature: 0.7 } });
      },
    },
  },

  'ai-tool': {
    documents: [
      { kind: 'AITool', key: 'sample', description: 'Finds', schema: { type: 'object' } },
      { kind: 'AITool', key: 'sample', description: 'Searches', schema: { type: 'object', required: ['text'] } },
    ],
    launchdarkly: {
      read: listed('/projects/demo/ai-tools', 'items'),
      holds: [
        { description: 'Finds', schema: { type: 'object' } },
        { description: 'Searches', schema: { required: ['text'] } },
      ],
      edit: (project) =>
        project.ui('PATCH', '/projects/demo/ai-tools/sample', {
          description: 'Searches',
          schema: { type: 'object', required: ['text'] },
        }),
    },
  },

  'ai-config': {
    documents: [
      { kind: 'AIConfig', key: 'sample', variations: [{ key: 'plain', messages: prompt('Be brief.') }] },
      { kind: 'AIConfig', key: 'sample', variations: [{ key: 'plain', messages: prompt('Be kind.') }] },
    ],
    launchdarkly: {
      read: listed(AI, 'items'),
      holds: [{ variations: [{ messages: prompt('Be brief.') }] }, { variations: [{ messages: prompt('Be kind.') }] }],
      edit: (project) => project.ui('PATCH', `${AI}/sample/variations/plain`, { messages: prompt('Be kind.') }),
    },
  },
};
