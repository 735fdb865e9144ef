import { listed } from '../sample-support.ts';

const SNIPPETS = '/projects/demo/ai-configs/prompt-snippets';
const GRAPHS = '/projects/demo/agent-graphs';

const edge = (sourceConfig, targetConfig) => ({ key: `${sourceConfig}-${targetConfig}`, sourceConfig, targetConfig });

export default {
  view: {
    documents: [
      { kind: 'View', key: 'sample', name: 'Cards', tags: ['money'] },
      { kind: 'View', key: 'sample', name: 'Wallets', tags: ['mobile'] },
    ],
    launchdarkly: {
      read: listed('/projects/demo/views', 'items'),
      holds: [
        { name: 'Cards', tags: ['money'] },
        { name: 'Wallets', tags: ['mobile'] },
      ],
      edit: (project) => project.ui('PATCH', '/projects/demo/views/sample', { name: 'Wallets', tags: ['mobile'] }),
    },
  },

  'prompt-snippet': {
    documents: [
      { kind: 'PromptSnippet', key: 'sample', text: 'Be brief.' },
      { kind: 'PromptSnippet', key: 'sample', text: 'Be kind.' },
    ],
    launchdarkly: {
      read: listed(SNIPPETS, 'items'),
      // Every write makes a version, so one that was sent twice would show.
      holds: [{ text: 'Be brief.' }, { text: 'Be kind.', version: 2 }],
      edit: (project) => project.ui('PATCH', `${SNIPPETS}/sample`, { text: 'Be kind.' }),
    },
  },

  'agent-graph': {
    documents: [
      { kind: 'AgentGraph', key: 'sample', root: 'triage', edges: [{ from: 'triage', to: 'refunds' }] },
      { kind: 'AgentGraph', key: 'sample', root: 'refunds', edges: [{ from: 'refunds', to: 'triage' }] },
    ],
    launchdarkly: {
      async prepare(project) {
        for (const key of ['triage', 'refunds'])
          await project.ui('POST', '/projects/demo/ai-configs', { key, name: key, mode: 'agent' });
      },
      read: listed(GRAPHS, 'items'),
      holds: [
        { rootConfigKey: 'triage', edges: [edge('triage', 'refunds')] },
        { rootConfigKey: 'refunds', edges: [edge('refunds', 'triage')] },
      ],
      edit: (project) =>
        project.ui('PATCH', `${GRAPHS}/sample`, { rootConfigKey: 'refunds', edges: [edge('refunds', 'triage')] }),
    },
  },
};
