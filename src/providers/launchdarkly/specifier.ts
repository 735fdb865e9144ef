import { kindNamed } from '../../kinds/index.ts';
import { type Address, parseAddress } from '../../model/address.ts';
import type { Session } from './session.ts';

const CONTAINERS = { project: 'proj', environment: 'env' };

/** The name by which the audit log and approval requests know a resource, such as `proj/P:env/E:flag/K`. */
export function specifierOf({ project, resourceType }: Session, address: Address): string {
  const { kind, key, environment = '*' } = parseAddress(address);
  const { home, contains, environmentFields } = kindNamed(kind);
  const parents = [
    ...(home === 'account' ? [] : [`proj/${project}`]),
    ...(Object.keys(environmentFields).length === 0 ? [] : [`env/${environment}`]),
  ];
  const type = contains ? CONTAINERS[contains] : resourceType(kind);
  return [...parents, `${type}/${key}`].join(':');
}
