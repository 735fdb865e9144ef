import { stringify } from 'yaml';
import { createProject } from '../../support/project.ts';
import { servedTo } from '../../support/served.ts';

export const ADMIN = 'admin-key';
export const QA = { kind: 'Environment', key: 'qa' };

export function configWith(project, environments, rest = {}) {
  return stringify({ version: 1, provider: project.provider, project: project.key, environments, ...rest });
}

/** A flag and a segment that follow flagplan.yaml's list of environments. Only the segment's members get the flag. */
export const EVERYWHERE = {
  'staff.yaml': { kind: 'Segment', key: 'staff', included: [{ keys: ['ana'] }] },
  'search.yaml': {
    kind: 'Flag',
    key: 'search',
    environments: {
      '*': { enabled: true, rules: [{ when: [{ segment: 'staff' }], serve: true }], fallthrough: false },
    },
  },
};

/** A project that has applied `EVERYWHERE` to production. */
export async function startShop(provider, options = {}) {
  const project = await createProject({ provider, config: { environments: ['production'] }, ...options });
  await project.merge(EVERYWHERE);
  return project;
}

export const addingQa = (project, document = QA) => ({
  'flagplan.yaml': configWith(project, ['qa', 'production']),
  'qa.yaml': document,
});

export const searchIn = (project, environment) => servedTo(project, 'search', ['ana', 'bo'], environment);

const environmentsPath = ({ provider, key }) =>
  provider === 'launchdarkly' ? `/projects/${key}/environments` : '/v1/environments';

export async function environmentKeys(project) {
  const { items, environments = items } = await project.ui('GET', environmentsPath(project));
  return environments.map(({ key, id = key }) => id).sort();
}

export const deleteInUi = (project, key) => project.ui('DELETE', `${environmentsPath(project)}/${key}`);

export const isEnvironmentCreation = ({ method, path }) => method === 'POST' && path.endsWith('/environments');
