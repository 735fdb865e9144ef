// What the key may read. The API shows neither a key's role nor the organisation's licence.
import { answer, type Check } from '../../../model/finding.ts';
import { say } from '../../../model/sentence.ts';
import { path, type Path } from '../../http/index.ts';
import { accessCheck, type AccessQuestion } from '../../inspector.ts';
import type { Session } from '../session.ts';

export function accountChecks(session: Session): Check[] {
  const { http } = session;
  const first = (route: Path) => () => http.get(route, { limit: 1 });
  const questions: AccessQuestion[] = [
    {
      ...{ name: 'read-flags', subject: 'the list of features', read: first(path`/api/v2/features`) },
      granted: 'flagplan can plan flags.',
      withheld: ['failed', 'No plan can be made. Use a key that may read the project.'],
    },
    {
      ...{ name: 'read-segments', subject: 'the list of saved groups', read: first(path`/api/v1/saved-groups`) },
      granted: 'flagplan can plan segments.',
      withheld: ['failed', 'No plan can be made. Use a key that may read the project.'],
    },
    {
      ...{ name: 'read-history', subject: "the features' revisions", read: first(path`/api/v2/feature-revisions`) },
      granted: 'flagplan can tell who edited a flag, and when.',
      withheld: [
        'warning',
        'A change to anything that has moved since its commit is then a conflict, and drift names nobody.',
      ],
    },
    {
      ...{
        name: 'read-settings',
        subject: "the organisation's settings",
        read: () => http.get(path`/api/v1/settings`),
      },
      granted: 'A plan can say which changes need a review.',
      withheld: ['noted', 'A plan cannot say which changes need a review. An apply finds out, and files the request.'],
    },
    {
      ...{ name: 'read-members', subject: 'the list of members', read: first(path`/api/v1/members`) },
      granted: 'flagplan can manage members and teams.',
      withheld: ['noted', 'Members and teams need a key that may manage the team. The rest works.'],
    },
  ];
  const reviews: Check = {
    name: 'approvals',
    tried: "Read the project's review rules",
    async run() {
      const { features, groups } = await session.reviewRules();
      if (features.length + groups.length === 0)
        return answer('noted', 'None is in force.', 'A merge is written at once.');
      const saw = say`Rules in force: ${features.length} for features, and ${groups.length} for saved groups.`;
      return session.connection.approvals.bypass
        ? answer('noted', saw, 'flagplan.yaml has approvals.bypass, so a key that may pass a review does.')
        : answer('noted', saw, 'A change that they cover becomes a draft in review, even with an admin key.');
    },
  };
  return [...questions.map((question) => accessCheck(question)), reviews];
}
