import type { Access } from '../../../kinds/access.ts';
import type { Diagnostic } from '../../../model/problems.ts';
import type { Declared } from '../../../model/resource.ts';
import type { Traits } from '../traits.ts';

const BASE_ROLES = ['reader', 'writer', 'admin', 'no_access'];

function checkRole({ kind, fields, source }: Declared): Diagnostic[] {
  const { role }: Access = fields;
  const error = (message: string, hint: string): Diagnostic[] => [
    { severity: 'error', message, hint, place: source.locate({ field: 'role' }) },
  ];
  if (role === undefined) return [];
  if (kind === 'team') return error('Only a GrowthBook team has a `role`.', 'List its roles under `customRoles`.');
  if (kind !== 'member' || role === 'owner' || BASE_ROLES.includes(role)) return [];
  return error(
    `LaunchDarkly has no base role "${role}".`,
    `Use one of: ${BASE_ROLES.join(', ')}. A custom role goes under \`customRoles\`.`,
  );
}

export const peopleTraits: Traits = {
  kinds: ['role', 'member', 'team'],
  check: (declared) => declared.flatMap(checkRole),
};
