// What the token may read, and what the account's plan includes.
import { answer, type Answer, type Check } from '../../../model/finding.ts';
import { once } from '../../../model/memo.ts';
import { say } from '../../../model/sentence.ts';
import { unlessItFails } from '../../errors.ts';
import type { Headers, Path } from '../../http/index.ts';
import { accessCheck, type AccessQuestion } from '../../inspector.ts';
import { api, itemsOf } from '../api.ts';
import { isBeyondThePlan } from '../dialect.ts';
import type { Session } from '../session.ts';

const BETA = { 'ld-api-version': 'beta' };

export function accountChecks(session: Session): Check[] {
  const token = {
    name: 'token-role',
    tried: 'Asked whose token this is, and for its role',
    run: () => tokenRole(session),
  };
  return [token, ...questions(session).map((question) => accessCheck(question, isBeyondThePlan))];
}

async function tokenRole(session: Session): Promise<Answer> {
  const { tokenId, serviceToken } = await session.caller();
  const { role, customRoleIds, inlineRole } =
    (tokenId &&
      (await unlessItFails(
        session.http.get<{ role?: string; customRoleIds?: unknown[]; inlineRole?: unknown[] }>(api`/tokens/${tokenId}`),
      ))) ||
    {};
  const builtIn = customRoleIds?.length || inlineRole?.length ? undefined : role;
  const rights = builtIn ? say`with the role ${builtIn}` : say`with a custom role, or one that it may not read`;
  const saw = say`It is a ${serviceToken ? say`service` : say`personal`} token, ${rights}.`;
  if (builtIn === 'reader') return answer('noted', saw, 'It can plan and report drift, and cannot apply.');
  const canApply = builtIn ? 'It can apply.' : '"doctor --write" shows whether it can apply.';
  return serviceToken
    ? answer('passed', saw, canApply)
    : answer('noted', saw, `${canApply} Give CI a service token, which outlives the person who made it.`);
}

function questions({ http, project, connection }: Session): AccessQuestion[] {
  const [environment = ''] = connection.environments;
  const first = (path: Path, headers?: Headers) => () => http.get(path, { limit: 1 }, headers);
  const flags = api`/flags/${project}`;
  const anyFlag = once(async () => itemsOf<{ key: string }>(await first(flags)(), flags)[0]?.key);
  const ofAFlag = (pathOf: (key: string) => Path) => async () => {
    const key = await anyFlag();
    return key !== undefined && http.get(pathOf(key));
  };
  const feature = (name: string, subject: string, read: AccessQuestion['read'], use: string): AccessQuestion => ({
    ...{ name, subject, read, granted: `flagplan can ${use}.` },
    withheld: [
      'noted',
      `The account's plan or the token's role lacks this, so flagplan cannot ${use}. The rest works.`,
    ],
  });
  return [
    {
      ...{ name: 'read-flags', subject: 'the list of flags', read: anyFlag, granted: 'flagplan can plan flags.' },
      withheld: ['failed', 'No plan can be made. Give the token at least the Reader role.'],
    },
    {
      ...{
        name: 'read-segments',
        subject: 'the list of segments',
        read: first(api`/segments/${project}/${environment}`),
      },
      granted: 'flagplan can plan segments.',
      withheld: ['failed', 'No plan with a segment can be made. Give the token at least the Reader role.'],
    },
    {
      ...{ name: 'read-history', subject: 'the audit log', read: first(api`/auditlog`) },
      granted: 'flagplan can tell who edited a flag, and when.',
      withheld: [
        'warning',
        'A change to anything that has moved since its commit is then a conflict, and drift names nobody. Let the token read the audit log.',
      ],
    },
    {
      ...{
        name: 'read-usage',
        subject: "a flag's status",
        granted: 'flagplan can tell which flags SDKs still ask for.',
      },
      read: ofAFlag((key) => api`/flag-statuses/${project}/${environment}/${key}`),
      withheld: ['warning', 'Archiving any flag then trips the guard in-use. Let the token read flag statuses.'],
    },
    feature('read-members', 'the list of members', first(api`/members`), 'name maintainers and reviewers'),
    feature('teams', 'the list of teams', first(api`/teams`), 'manage teams'),
    feature('roles', 'the list of custom roles', first(api`/roles`), 'manage custom roles'),
    feature('approvals', 'the approval requests', first(api`/approval-requests`), 'file approval requests'),
    feature(
      'scheduled-changes',
      "a flag's scheduled changes",
      ofAFlag((key) => api`/projects/${project}/flags/${key}/environments/${environment}/scheduled-changes`),
      'warn of changes that are scheduled in the UI',
    ),
    feature(
      'expiring-targets',
      "a flag's expiring targets",
      ofAFlag((key) => api`/flags/${project}/${key}/expiring-targets/${environment}`),
      'manage targets that expire',
    ),
    feature('ai-configs', 'the list of AI configs', first(api`/projects/${project}/ai-configs`), 'manage AI configs'),
    feature('views', 'the list of views', first(api`/projects/${project}/views`, BETA), 'manage views'),
  ];
}
