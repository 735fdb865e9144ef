import { expect } from 'vitest';
import { listed } from '../sample-support.ts';

export default {
  'context-kind': {
    documents: [
      { kind: 'ContextKind', key: 'sample', name: 'Shop', description: 'Sells' },
      { kind: 'ContextKind', key: 'sample', name: 'Store', description: 'Stocks' },
    ],
    launchdarkly: {
      read: listed('/projects/demo/context-kinds', 'items'),
      holds: [
        { name: 'Shop', description: 'Sells', archived: false },
        { name: 'Store', description: 'Stocks', archived: false },
      ],
      edit: (project) =>
        project.ui('PUT', '/projects/demo/context-kinds/sample', { name: 'Store', description: 'Stocks' }),
    },
  },

  attribute: {
    documents: [
      { kind: 'Attribute', key: 'sample', type: 'enum', values: ['free'], projects: ['demo'] },
      { kind: 'Attribute', key: 'sample', type: 'string[]', values: ['free', 'pro'], projects: ['demo'] },
    ],
    growthbook: {
      read: listed('/v1/attributes', 'attributes', 'property'),
      holds: [
        { datatype: 'enum', enum: 'free', projects: [expect.stringMatching(/^prj_/)] },
        { datatype: 'string[]', enum: 'free,pro' },
      ],
      edit: (project) => project.ui('PUT', '/v1/attributes/sample', { datatype: 'string[]', enum: 'free,pro' }),
    },
  },
};
