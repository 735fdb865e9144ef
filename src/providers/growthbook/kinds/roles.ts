// GrowthBook's built-in roles. An organisation can define more, but the API does not list them.
import { closest } from 'fastest-levenshtein';
import { say } from '../../../model/sentence.ts';
import type { Note } from '../../../model/step.ts';
import type { Edit } from '../../provider.ts';

export const ADMIN = 'admin';

/** The roles that hold in every environment or in none, so that nobody who is limited to some can be given one. */
export const ROLES_WITHOUT_ENVIRONMENTS = ['noaccess', 'readonly', 'collaborator', 'visualEditor', 'analyst', ADMIN];

const BUILT_IN = [...ROLES_WITHOUT_ENVIRONMENTS, 'engineer', 'experimenter', 'gbDefault_projectAdmin'];

/** Warns of a role that may not exist. `inUse` are roles that someone has, and that therefore do. */
export function unknownRoleNotes({ address, live, target }: Edit, inUse: readonly string[]): Note[] {
  const role = target?.fields.role;
  const known = [...BUILT_IN, ...inUse];
  if (typeof role !== 'string' || role === live?.fields.role || known.includes(role)) return [];
  const message = say`${role} is not a built-in role of GrowthBook, so this fails unless it is the id of a custom one. Did you mean ${closest(role, known)}?`;
  return [{ address, level: 'warning', message }];
}
