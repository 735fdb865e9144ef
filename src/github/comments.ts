import type { GitHub } from './client.ts';
import { attempt } from './errors.ts';
import { bodyOf, ownPosts, type Post, type Topic } from './posts.ts';
import { createOnce } from './retries.ts';

interface Comment extends Post {
  readonly id: number;
}

export async function findComment(github: GitHub, pullRequest: number, topic: Topic): Promise<Comment | undefined> {
  return (await ownComments(github, pullRequest, topic, 1))[0];
}

/** This token's comments on a topic, oldest first. No more pages are read once it has found `most`. */
export function ownComments(github: GitHub, pullRequest: number, topic: Topic, most = Infinity): Promise<Comment[]> {
  const { octokit, repo } = github;
  const query = { ...repo, issue_number: pullRequest, per_page: 100 };
  return attempt(`read the comments on #${pullRequest}`, 'pull-requests: write', async () => {
    const comments: Comment[] = [];
    for await (const comment of ownPosts(
      github,
      topic,
      octokit.paginate.iterator(octokit.issues.listComments, query),
    )) {
      if (comments.push(comment) >= most) break;
    }
    return comments;
  });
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

  if (!existing) return addComment(github, pullRequest, topic, post);
  await attempt(`comment on #${pullRequest}`, 'pull-requests: write', () =>
    octokit.issues.updateComment({ ...repo, comment_id: existing.id, body: bodyOf(topic, post) }),
  );
}

export async function addComment(github: GitHub, pullRequest: number, topic: Topic, post: Post): Promise<void> {
  const { octokit, repo } = github;
  const comment = { ...repo, issue_number: pullRequest, body: bodyOf(topic, post) };
  await attempt(`comment on #${pullRequest}`, 'pull-requests: write', () =>
    createOnce<unknown>(
      (once) => octokit.issues.createComment({ ...comment, ...once }),
      async () => (await ownComments(github, pullRequest, topic)).find(({ digest }) => digest === post.digest),
    ),
  );
}
