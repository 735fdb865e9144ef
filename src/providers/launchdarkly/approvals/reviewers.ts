import { unique } from '../../../model/json.ts';
import { joined, listed, say, type Sentence } from '../../../model/sentence.ts';
import { unlessItFails } from '../../errors.ts';
import type { Session } from '../session.ts';

interface Reviewers {
  readonly notify: { readonly notifyMemberIds: string[]; readonly notifyTeamKeys: string[] };
  /** Who is left out, and why. */
  readonly detail?: Sentence;
}

const MOST_MEMBERS = 10;

/** The configured reviewers that LaunchDarkly accepts. Naming another could fail the request, even for a turn-off. */
export async function reviewersOf({ connection, directory, urgency }: Session): Promise<Reviewers> {
  const { members, teams } = connection.approvals.notify;
  const emails = unique(members.map((email) => email.toLowerCase()));
  const lookUp = <T>(read: () => Promise<T>): Promise<T | undefined> =>
    unlessItFails(urgency.sideRead('reviewers', read));
  const [ids = new Map<string, string>(), teamsFound] = await Promise.all([
    lookUp(() => directory.search(emails)),
    Promise.all(teams.map((key) => lookUp(() => directory.hasTeam(key)))),
  ]);
  const missingTeams = teams.filter((_, index) => teamsFound[index] === false);
  const missing = [...emails.filter((email) => !ids.has(email)), ...missingTeams];
  const surplus = [...ids.keys()].slice(MOST_MEMBERS);
  const reasons = [
    ...(missing.length > 0 ? [say`Not notified, since no such member or team was found: ${listed(missing)}.`] : []),
    ...(surplus.length > 0
      ? [say`Not notified, since a request takes ${MOST_MEMBERS} members: ${listed(surplus)}.`]
      : []),
  ];
  return {
    notify: {
      notifyMemberIds: [...ids.values()].slice(0, MOST_MEMBERS),
      notifyTeamKeys: teams.filter((key) => !missingTeams.includes(key)),
    },
    detail: reasons.length > 0 ? joined(reasons, ' ') : undefined,
  };
}
