/** Why each blocked step is blocked, as "address: reason". */
export function reasons({ steps }) {
  return steps.flatMap(({ address, blocks }) => blocks.map(({ reason }) => `${address}: ${reason.text}`));
}

export const DELETE = { allow: ['delete', 'mass-removal'] };
export const PRODUCTION = { environments: ['production'] };

export const ruleOn = (clause) => ({ enabled: true, rules: [{ when: [clause], serve: true }], fallthrough: false });
