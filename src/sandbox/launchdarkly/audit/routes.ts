import picomatch from 'picomatch';
import type { Reply } from '../../core/vendor.ts';
import { ok, type Call, type Routes } from '../http/call.ts';
import { notFound, unsupported } from '../http/errors.ts';
import { listOf } from '../http/input.ts';
import { apiLink, type Link } from '../http/links.ts';
import { mentions, queryInteger } from '../http/lists.ts';
import { displayName } from '../people/maintainers.ts';
import { statement } from '../people/statements.ts';
import type { Account } from '../state/account.ts';
import type { Statement } from '../state/people.ts';
import type { Entry } from './log.ts';

const NOUNS = {
  flag: 'flag',
  segment: 'segment',
  aiconfig: 'AI config',
  member: 'member',
  team: 'team',
  role: 'role',
  'ai-tool': 'AI tool',
  'ai-model-config': 'AI model config',
  project: 'project',
  environment: 'environment',
  'context-kind': 'context kind',
  metric: 'metric',
  'metric-group': 'metric group',
  webhook: 'webhook',
  integration: 'integration',
  destination: 'destination',
};

/** Tests a name against patterns in which `*` stands for any part of one key. */
function anyOf(patterns: string[]): (name: string) => boolean {
  const tagged = patterns.find((pattern) => pattern.includes(';'));
  if (tagged) unsupported(`tags in the resource specifier ${tagged}`);
  const asPath = (name: string): string => name.replaceAll(':', '/');
  const matches = picomatch(patterns.filter(Boolean).map(asPath), { dot: true, nonegate: true });
  return (name) => matches(asPath(name));
}

function covering(listed?: string[], unlisted?: string[]): (name: string) => boolean {
  const isNamed = anyOf(listed ?? unlisted ?? []);
  return listed ? isNamed : (name) => !isNamed(name);
}

/** An entry matches when a statement allows one of its actions and none denies that action. */
function selectedBy(statements: Statement[]): (entry: Entry) => boolean {
  const tests = statements.map(({ effect, resources, notResources, actions, notActions }) => ({
    effect,
    coversResource: covering(resources, notResources),
    coversAction: covering(actions, notActions),
  }));
  return ({ resources, actions }) =>
    actions.some(({ action }) => {
      const applying = tests.filter((test) => resources.some(test.coversResource) && test.coversAction(action));
      return applying.length > 0 && applying.every(({ effect }) => effect === 'allow');
    });
}

/** The keys of the only resources that can match, if the statements spell them all out. */
function namedKeys(statements: Statement[]): string[] | undefined {
  const keys = statements.flatMap(({ resources = ['*'] }) =>
    resources.map((name) => name.slice(name.lastIndexOf('/') + 1)),
  );
  return keys.length === 0 || keys.some((key) => key.includes('*')) ? undefined : keys;
}

function search(call: Call, statements: Statement[]): Reply {
  const { query, pathname, path } = call.request;
  const limit = queryInteger(call, 'limit', 1, 20) ?? 10;
  const after = queryInteger(call, 'after') ?? -Infinity;
  const before = queryInteger(call, 'before') ?? Infinity;
  const { auditLagMs } = call.account.options;
  const words = query.get('q') ?? '';
  const isSelected = statements.length > 0 ? selectedBy(statements) : () => true;
  const matches = (entry: Entry): boolean =>
    entry.date > after &&
    entry.date < before &&
    (auditLagMs === undefined || entry.date + auditLagMs <= call.now) &&
    isSelected(entry) &&
    mentions(words, entry.name, entry.subject.key, entry.comment);
  const entries = call.account.auditLog.search(namedKeys(statements), matches, limit);

  const _links: Record<string, Link> = { self: { href: path, type: 'application/json' } };
  const oldest = entries[limit - 1];
  if (oldest) {
    const next = new URLSearchParams(query);
    next.set('before', String(oldest.date));
    _links.next = { href: `${pathname}?${next.toString()}`, type: 'application/json' };
  }
  return ok({ items: entries.map((entry) => renderEntry(call.account, entry)), _links });
}

function renderEntry(
  account: Account,
  { _id, date, caller, subject, resources, name, actions, comment }: Entry,
): object {
  const { member, token, automation } = caller;
  const noun = `the ${NOUNS[subject.kind]}`;
  const titleVerb = `${actions.length === 1 ? actions[0]?.verb : 'updated'} ${noun}`;
  const details = actions.map(
    ({ verb, detail }) => detail ?? `${verb.charAt(0).toUpperCase()}${verb.slice(1)} ${noun}`,
  );
  const actor = member ? displayName(member) : (token?.name ?? 'LaunchDarkly');
  const where = 'environment' in subject && subject.environment !== '*' ? ` in ${subject.environment}` : '';
  const title = `${actor} ${titleVerb} ${name}${where}${automation ? ` (${automation.toLowerCase()})` : ''}`;
  return {
    _id,
    _accountId: account._id,
    _links: { self: apiLink(`/auditlog/${_id}`), parent: apiLink('/auditlog') },
    date,
    kind: subject.kind,
    name,
    accesses: [...new Set(actions.map(({ action }) => action))].flatMap((action) =>
      resources.map((resource) => ({ action, resource })),
    ),
    titleVerb,
    title,
    description: details.map((detail) => `* ${detail}\n`).join(''),
    shortDescription: '',
    comment,
    member: member && { _id: member._id, email: member.email, firstName: member.firstName, lastName: member.lastName },
    token,
    subject: automation && { name: automation },
    target: { name, resources },
  };
}

export const auditRoutes: Routes = {
  'GET /auditlog'(call) {
    const spec = call.request.query.get('spec');
    return search(call, spec ? [{ effect: 'allow', resources: [spec] }] : []);
  },
  'POST /auditlog': (call) => search(call, listOf(statement)(call.request.body ?? [], 'statements')),
  'GET /auditlog/:id'(call) {
    const entry = call.account.auditLog.get(call.param('id')) ?? notFound('audit log entry');
    return ok({ ...renderEntry(call.account, entry), ...entry.versions?.(), delta: null });
  },
};
