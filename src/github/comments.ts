import type { GitHub } from './client.ts';
import { attempt } from './errors.ts';
import { bodyOf, ownPost, type Post, type Topic } from './posts.ts';
import { createOnce } from './retries.ts';

interface Comment extends Post {
  readonly id: number;
}

export function findComment(github: GitHub, pullRequest: number, topic: Topic): Promise<Comment | undefined> {
  const { octokit, repo } = github;
  const query = { ...repo, issue_number: pullRequest, per_page: 100 };
  return attempt(`read the comments on #${pullRequest}`, 'pull-requests: write', () =>
    ownPost(github, topic, octokit.paginate.iterator(octokit.issues.listComments, query)),
  );
}

/**
 * Keeps one comment on a topic, edited in place. `compose` sees the comment as it stands, if there is one, and returns
 * nothing to leave things as they are.
 */
export async function keepComment(
  github: GitHub,
  pullRequest: number,
  topic: Topic,
  compose: (existing: Post | undefined) => Post | undefined,
): Promise<void> {
  const { octokit, repo } = github;
  const existing = await findComment(github, pullRequest, topic);
  const post = compose(existing);
  if (!post || (post.digest === existing?.digest && post.markdown.trim() === existing.markdown.trim())) return;

  const body = bodyOf(topic, post);
  await attempt<unknown>(`comment on #${pullRequest}`, 'pull-requests: write', () =>
    existing
      ? octokit.issues.updateComment({ ...repo, comment_id: existing.id, body })
      : createOnce<unknown>(
          (once) => octokit.issues.createComment({ ...repo, issue_number: pullRequest, body, ...once }),
          () => findComment(github, pullRequest, topic),
        ),
  );
}
