// What a state means for each context, in plain terms. The vendor's SDK has to agree.
import { CONTEXTS, itemsIn, type Part, parsePart, type Provider, RULES, segmentUnit, type State } from '../project.ts';
import { variationValue } from '../project.ts';

type Context = (typeof CONTEXTS)[number];

/** The target, rule or fallthrough that decides for a context. Undefined while the flag is off or archived. */
export function decidingPart(state: State, unit: string, context: Context): Part | undefined {
  const { resource, environment } = parsePart(`${unit} enabled`);
  if (state[`${resource} archived`] || !state[`${unit} enabled`]) return undefined;
  if (state[`${unit} target:${context.key}`] !== undefined) return `${unit} target:${context.key}`;
  const isMember = state[`${segmentUnit(environment)} member:${context.key}`];
  const matches = ({ segment, attribute, in: values }) => (segment ? isMember : values.includes(context[attribute]));
  const [rule] = itemsIn(state, unit, 'rule', Object.keys(RULES)).find(([name]) => matches(RULES[name])) ?? [];
  return rule ? `${unit} rule:${rule}` : `${unit} fallthrough`;
}

/** The values that a context can be served: one, or both of a rollout's. */
export function possibleValues(state: State, unit: string, context: Context, provider: Provider): unknown[] {
  const { resource, key } = parsePart(`${unit} enabled`);
  const part = decidingPart(state, unit, context);
  if (!part && (provider === 'growthbook' || state[`${resource} archived`])) return [null];
  if (key === 'limit') return [variationValue(state, part ? state[part] : 'small')];
  const share = part ? Number(state[part]) : 0;
  return [...(share > 0 ? [true] : []), ...(share < 100 ? [false] : [])];
}
