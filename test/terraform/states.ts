// Terraform states in both of their forms, from a short description: `{ 'module.m["a"].TYPE.NAME[0]': attributes }`.
const ADDRESS = /^(?:(.*)\.)?(\w+)\.(\w+)(?:\[(.*)\])?$/;

function entries(instances) {
  return Object.entries<any>(instances).map(([address, { dependencies, mode = 'managed', ...attributes }]) => {
    const [, module, type, name, index] = ADDRESS.exec(address);
    return { address, module, mode, type, name, index: index && JSON.parse(index), attributes, dependencies };
  });
}

export function stateFile(instances) {
  const resources = entries(instances).map(({ address, index, attributes, dependencies, ...block }) => ({
    ...block,
    instances: [{ index_key: index, attributes, dependencies }],
  }));
  return { version: 4, serial: 1, lineage: 'a', resources };
}

export function shown(instances) {
  const all = entries(instances);
  const resourcesOf = (wanted) =>
    all
      .filter(({ module }) => module === wanted)
      .map(({ module, attributes, dependencies, ...rest }) => ({
        ...rest,
        values: attributes,
        depends_on: dependencies,
      }));
  const modules = [...new Set(all.flatMap(({ module }) => module ?? []))];
  const children = modules.map((address) => ({ address, resources: resourcesOf(address) }));
  return {
    format_version: '1.0',
    values: { root_module: { resources: resourcesOf(undefined), child_modules: children } },
  };
}

export const flag = (key, project = 'demo') => ({ project_key: project, key });
export const targeting = (key, environment) => ({ flag_id: `demo/${key}`, env_key: environment });
