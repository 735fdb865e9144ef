// GrowthBook lets an attribute go while rules still test it, and the organisation's other projects share it.
import { attributesIn, registeredNames } from '../../../kinds/targeting/subjects.ts';
import type { Purpose } from '../../provider.ts';
import type { Session } from '../session.ts';
import type { AttributeUser } from './registration.ts';
import { parseCondition } from './text.ts';

function names(attribute: string, { condition, hashAttribute }: AttributeUser): boolean {
  const named = [...attributesIn(parseCondition(condition)), hashAttribute ?? []].flat();
  return named.flatMap(registeredNames).includes(attribute);
}

/**
 * The features and saved groups that use an attribute. A preview leaves out the project's own: the plan knows those,
 * and whether an earlier step ends their use.
 */
export async function usersOfAttribute(session: Session, attribute: string, purpose: Purpose): Promise<string[]> {
  const isWrite = purpose === 'write';
  const [features, directory] = await Promise.all([
    isWrite ? session.organisationFeatures() : session.foreignFeatures(),
    session.directory(isWrite ? 'now' : 'any'),
  ]);
  const groups = [...directory.groups.values()].filter((group) => isWrite || !directory.isInProject(group));
  return [
    ...features
      .filter(({ archived, rules }) => !archived && rules.some((rule) => names(attribute, rule)))
      .map(({ id }) => `feature ${id}`),
    ...groups
      .filter((group) => names(attribute, group.type === 'list' ? { hashAttribute: group.attributeKey } : group))
      .map(({ name }) => `saved group ${name}`),
  ];
}
