export const member = (name, fields = {}) => ({ kind: 'Member', email: `${name}@example.com`, ...fields });
export const team = (key, fields = {}) => ({ kind: 'Team', key, ...fields });
export const role = (key, fields = {}) => ({ kind: 'Role', key, policy: [TOGGLE], ...fields });
export const emails = (...names) => names.map((name) => `${name}@example.com`);
export const numbered = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index + 100}`);

export const TOGGLE = { effect: 'allow', actions: ['updateOn'], resources: ['proj/*:env/*:flag/*'] };

/** Roles as a seed or a POST takes them. */
export const storedRoles = (...keys) => keys.map((key) => ({ key, name: key, policy: [TOGGLE] }));

/** Members as a seed takes them. Each one's id is `id-NAME`. */
export const storedMembers = (...names) =>
  names.map((name) => ({ _id: `id-${name}`, email: `${name}@example.com`, role: 'reader' }));

export async function rawMember(project, name) {
  const { items } = await project.ui('GET', `/members?filter=email:${name}@example.com&expand=roleAttributes`);
  return items[0];
}

/** The values of a role attribute are a set, which LaunchDarkly keeps in the order in which it was written. */
export const sortedAttributes = (attributes) =>
  Object.fromEntries(Object.entries<string[]>(attributes).map(([key, values]) => [key, values.toSorted()]));

export async function rawTeam(project, key) {
  const found = await project.ui('GET', `/teams/${key}?expand=roles,maintainers,roleAttributes`);
  const { items } = await project.ui('GET', `/members?filter=team:${key}&limit=1000`);
  return {
    name: found.name,
    description: found.description,
    roleAttributes: sortedAttributes(found.roleAttributes),
    customRoles: found.roles.items.map(({ key }) => key).sort(),
    members: items.map(({ email }) => email).sort(),
    maintainers: found.maintainers.items.map(({ email }) => email).sort(),
  };
}

/** Requests as "METHOD /route", without the API's root, the query or a generated id. */
export function routes(requests) {
  return requests.map(
    ({ method, path }) => `${method} ${path.replace(/^\/api\/v2|\?.*/g, '').replace(/[\da-f]{24}/, 'ID')}`,
  );
}

/** Why the plan refuses each step that it refuses. */
export function refusals({ steps }) {
  return steps.flatMap(({ address, blocks }) =>
    blocks.filter(({ by }) => by === 'refused').map(({ reason }) => `${address}: ${reason.text}`),
  );
}

export function failures({ outcomes }) {
  return outcomes
    .filter(({ status }) => status !== 'applied')
    .map(({ address, status, detail }) => `${address} ${status}: ${detail?.text}`);
}
