import { expect } from 'vitest';
import { ADMIN, listed, replace } from '../sample-support.ts';

const production = { kind: 'Environment', key: 'production' };

async function projectAtLaunchDarkly(project) {
  const found = await listed('/projects', 'items')(project);
  const defaults = found.length > 0 && (await project.ui('GET', '/projects/sample/flag-defaults'));
  return found.map((each) => ({ ...each, defaults }));
}

export default {
  project: {
    documents: [
      { kind: 'Project', key: 'sample', name: 'Shop', tags: ['sells'], flagDefaults: { trueName: 'On' } },
      { kind: 'Project', key: 'sample', name: 'Store', tags: ['sells'], flagDefaults: { trueName: 'Yes' } },
    ],
    launchdarkly: {
      config: { project: 'sample' },
      prepare: (project) => project.write({ 'production.yaml': production }),
      read: projectAtLaunchDarkly,
      holds: [
        { name: 'Shop', tags: ['sells'], defaults: { booleanDefaults: { trueDisplayName: 'On' } } },
        { name: 'Store', tags: ['sells'], defaults: { booleanDefaults: { trueDisplayName: 'Yes' } } },
      ],
      async edit(project) {
        await project.ui('PATCH', '/projects/sample', replace('/name', 'Store'));
        await project.ui('PATCH', '/projects/sample/flag-defaults', replace('/booleanDefaults/trueDisplayName', 'Yes'));
      },
    },
    growthbook: {
      config: { project: 'sample' },
      documents: [
        { kind: 'Project', key: 'sample', name: 'Shop', description: 'Sells' },
        { kind: 'Project', key: 'sample', name: 'Store', description: 'Stocks' },
      ],
      read: listed('/v1/projects', 'projects', 'publicId'),
      holds: [
        { name: 'Shop', description: 'Sells' },
        { name: 'Store', description: 'Stocks' },
      ],
      edit: (project, { id }) =>
        project.ui('PUT', `/v1/projects/${id}`, { name: 'Store', description: 'Stocks' }, ADMIN),
    },
  },

  environment: {
    documents: [
      { kind: 'Environment', key: 'sample', name: 'QA', color: 'F5A623', approvals: { required: true } },
      { kind: 'Environment', key: 'sample', name: 'Test', color: '417505', approvals: { required: true } },
    ],
    launchdarkly: {
      read: listed('/projects/demo/environments', 'items'),
      holds: [
        { name: 'QA', color: 'F5A623', approvalSettings: { required: true } },
        { name: 'Test', color: '417505', approvalSettings: { required: true } },
      ],
      edit: (project) =>
        project.ui('PATCH', '/projects/demo/environments/sample', [
          ...replace('/name', 'Test'),
          ...replace('/color', '417505'),
        ]),
    },
    growthbook: {
      documents: [
        { kind: 'Environment', key: 'sample', description: 'QA', approvals: { required: true } },
        { kind: 'Environment', key: 'sample', description: 'Test', approvals: { required: true } },
      ],
      async read(project) {
        const { settings } = await project.ui('GET', '/v1/settings');
        const found = await listed('/v1/environments', 'environments', 'id')(project);
        return found.map((each) => ({ ...each, rule: settings.requireReviews[0] }));
      },
      holds: ['QA', 'Test'].map((description) => ({
        description,
        projects: [expect.stringMatching(/^prj_/)],
        rule: { requireReviewOn: true, environments: ['sample'] },
      })),
      edit: (project) => project.ui('PUT', '/v1/environments/sample', { description: 'Test' }),
    },
  },
};
