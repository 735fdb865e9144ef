// What each resource of LaunchDarkly's Terraform provider is in flagplan. Only keys and ids are taken from a state: it
// can be stale, and it lacks much that a flag has. Those have the same names in versions 2 and 3 of the provider.
import { type Address, addressOf } from '../model/address.ts';
import { isList, isObject, type Json, own } from '../model/json.ts';
import type { Instance } from './state.ts';

export interface Counterpart {
  /** Absent for what belongs to the account. */
  readonly project?: string;
  readonly kind: string;
  /** Absent for a kind whose ids the vendor chooses. */
  readonly key?: string;
  readonly id?: string;
  readonly environment?: string;
  /** What the instance manages along with it, and is imported where it can be. */
  readonly includes?: readonly Address[];
  /** Set for an instance that holds a field of these resources, and is no resource itself. */
  readonly isPartOf?: readonly Address[];
}

export const TYPE_PREFIX = 'launchdarkly_';

type Reader = (text: (attribute: string) => string, attributes: Instance['attributes']) => Counterpart;

const inProject =
  (kind: string, keyAttribute = 'key'): Reader =>
  (text) => ({ kind, project: text('project_key'), key: text(keyAttribute) });

const COUNTERPARTS: Readonly<Record<string, Reader>> = {
  feature_flag: inProject('flag'),
  feature_flag_environment(text) {
    const [project, key] = text('flag_id').split('/');
    return { kind: 'flag', project, key, environment: text('env_key') };
  },
  segment: (text) => ({
    kind: 'segment',
    project: text('project_key'),
    key: text('key'),
    environment: text('env_key'),
  }),
  ai_config: inProject('ai-config'),
  ai_config_variation: inProject('ai-config', 'config_key'),
  ai_tool: inProject('ai-tool'),
  ai_agent_graph: inProject('agent-graph'),
  model_config: inProject('model-config'),
  context_kind: inProject('context-kind'),
  environment: inProject('environment'),
  metric: inProject('metric'),
  metric_group: inProject('metric-group'),
  view: inProject('view'),
  view_links: (text, { flags, segments }) => ({
    ...{ kind: 'view', project: text('project_key') },
    isPartOf: [...addressesIn('flag', flags), ...addressesIn('segment', segments, 'segment_key')],
  }),
  project: (text, { environments }) => ({
    ...{ kind: 'project', project: text('key'), key: text('key') },
    // Version 2 has a list of them, and version 3 a map by key.
    includes: addressesIn('environment', isObject(environments) ? Object.keys(environments) : environments),
  }),
  flag_templates: inProject('project', 'project_key'),
  team_member: (text) => ({ kind: 'member', key: text('email').toLowerCase() }),
  team: (text) => ({ kind: 'team', key: text('key') }),
  team_role_mapping: (text) => ({ kind: 'team', key: text('team_key') }),
  custom_role: (text) => ({ kind: 'role', key: text('key') }),
  webhook: (text) => ({ kind: 'webhook', id: text('id') }),
  audit_log_subscription: (text) => ({ kind: 'integration', id: text('id') }),
  destination: (text) => ({ kind: 'destination', project: text('project_key'), id: text('id').split('/').at(-1) }),
  flag_trigger: (text) => ({ kind: 'trigger', project: text('project_key'), id: text('id').split('/').at(-1) }),
};

/** Undefined for a type that flagplan has no kind for. */
export function counterpartOf({ type, attributes }: Instance): Counterpart | undefined {
  const text = (attribute: string): string => (typeof attributes[attribute] === 'string' ? attributes[attribute] : '');
  return type.startsWith(TYPE_PREFIX)
    ? own(COUNTERPARTS, type.slice(TYPE_PREFIX.length))?.(text, attributes)
    : undefined;
}

/** From a list of keys, or of objects that each hold one. */
function addressesIn(kind: string, list: Json | undefined, keyAttribute = 'key'): Address[] {
  const keys = (isList(list) ? list : []).map((item) => (isObject(item) ? item[keyAttribute] : item));
  return keys.flatMap((key) => (typeof key === 'string' ? addressOf({ kind, key }) : []));
}
