import { ADMIN, listed, replace } from '../sample-support.ts';

const statement = (action) => ({ effect: 'allow', actions: [action], resources: ['proj/*:env/*:flag/*'] });
const EMAIL = 'sample@example.com';

export default {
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
};
