// Flag triggers. A trigger has no name, and its URL is shown in full only by the request that made that URL.
import { randomUUID } from 'node:crypto';
import { flagOf } from '../flags/routes.ts';
import { bodyOf, enterpriseOnly, environmentOf, projectOf, type Call } from '../http/call.ts';
import { collectionHandlers } from '../http/collection-handlers.ts';
import { invalid, notFound } from '../http/errors.ts';
import { listOf, oneOf, shape, text } from '../http/input.ts';
import { itemLinks } from '../http/links.ts';
import { kindOf, readSemanticPatch, runInstruction, type Instructions } from '../http/semantic-patch.ts';
import { MASK } from '../outbound/configs.ts';
import { maintainingMember } from '../people/maintainers.ts';
import type { Trigger } from '../state/platform.ts';
import { newId } from '../values.ts';
import { TRIGGER_PATH } from './fire.ts';

const TRIGGERS = '/flags/:project/:key/triggers/:env';
const RECENT_CALLS = 5;

const integration = oneOf(
  ...[
    'generic-trigger',
    'datadog',
    'dynatrace',
    'dynatrace-cloud-automation',
    'honeycomb',
    'new-relic-apm',
    'signalfx',
  ],
);
const actions = listOf(shape((input) => input.get('kind', oneOf('turnFlagOn', 'turnFlagOff'))));

function soleAction(value: unknown, path: string): Trigger['action'] {
  const [action, ...others] = actions(value, path);
  return action && others.length === 0 ? action : invalid(`${path} must hold exactly one instruction`);
}

const instructions: Instructions<Trigger> = {
  enableTrigger: (trigger) => void (trigger.enabled = true),
  disableTrigger: (trigger) => void (trigger.enabled = false),
  cycleTriggerUrl: (trigger) => void (trigger.secret = randomUUID()),
  replaceTriggerActionInstructions: (trigger, input) => void (trigger.action = input.get('value', soleAction)),
};

function mintsUrl(call: Call): boolean {
  const { method } = call.request;
  if (method !== 'PATCH') return method === 'POST';
  return readSemanticPatch(call).instructions.map(kindOf).includes('cycleTriggerUrl');
}

function render(call: Call, trigger: Trigger): object {
  const { key, flagKey, enabled, calls } = trigger;
  return {
    _id: key,
    _version: trigger.version,
    _creationDate: trigger.createdAt,
    _maintainerId: trigger.maintainerId,
    _maintainer: maintainingMember(call.account, trigger),
    _integrationKey: trigger.integrationKey,
    enabled,
    instructions: [{ kind: trigger.action }],
    _triggerCount: calls.length,
    _lastTriggeredAt: calls.at(-1)?.timestamp,
    _recentTriggerBodies: calls.slice(-RECENT_CALLS),
    triggerURL: `${call.request.origin}${TRIGGER_PATH}/${key}/${mintsUrl(call) ? trigger.secret : MASK}`,
    _links: itemLinks(`/flags/${projectOf(call).key}/${flagKey}/triggers/${call.param('env')}`, key),
  };
}

function triggerOf(call: Call): Trigger {
  const trigger = environmentOf(call).triggers.get(call.param('id'));
  return trigger?.flagKey === flagOf(call).key ? trigger : notFound('trigger');
}

/** The entry belongs to the flag. */
function audit(call: Call, action: string, verb: string): void {
  const { key, name } = flagOf(call);
  call.account.auditLog.record(call, {
    subject: { project: projectOf(call).key, environment: environmentOf(call).key, kind: 'flag', key },
    name,
    actions: [{ action, verb: `${verb} a trigger for` }],
    comment: call.request.method === 'DELETE' ? undefined : bodyOf(call).maybe('comment', text),
  });
}

const triggers = collectionHandlers({
  noun: 'A trigger',
  itemsOf: (call) => environmentOf(call).triggers,
  find: triggerOf,
  render,
});

export const triggerRoutes = enterpriseOnly('flag triggers', {
  [`GET ${TRIGGERS}`]: triggers.listAll((call, all) => {
    const { key } = flagOf(call);
    return all.filter(({ flagKey }) => flagKey === key);
  }),
  /** A trigger starts enabled, whatever the body says. */
  [`POST ${TRIGGERS}`]: triggers.create(
    (call) => ({
      ...{ key: newId(), flagKey: flagOf(call).key, secret: randomUUID(), enabled: true, calls: [] },
      ...{ version: 1, createdAt: call.now, maintainerId: call.caller.member?._id },
      integrationKey: bodyOf(call).get('integrationKey', integration),
      action: bodyOf(call).get('instructions', soleAction),
    }),
    (call) => audit(call, 'createTriggers', 'created'),
  ),
  [`GET ${TRIGGERS}/:id`]: triggers.get,
  /** It takes plain JSON too, which is what the Terraform provider sends. */
  [`PATCH ${TRIGGERS}/:id`]: triggers.update((call) => {
    const trigger = { ...triggerOf(call) };
    for (const instruction of readSemanticPatch(call).instructions) runInstruction(instructions, trigger, instruction);
    audit(call, 'updateTriggers', 'updated');
    return { ...trigger, version: trigger.version + 1 };
  }),
  [`DELETE ${TRIGGERS}/:id`]: triggers.remove((call) => audit(call, 'deleteTriggers', 'deleted')),
});
