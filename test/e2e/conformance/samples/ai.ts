import { listed } from '../sample-support.ts';

const prompt = (content) => [{ role: 'system', content }];
const AI = '/projects/demo/ai-configs';

export default {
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
