import type { GitHub } from './client.ts';

/** The most Markdown that a post takes. GitHub's limit is 65,536 characters, and the marker needs some. */
export const POST_LIMIT = 60_000;

/** What a post is about. There is one post for each topic in each place, except that news of milestones adds up. */
export interface Topic {
  readonly kind: 'plan' | 'apply' | 'drift' | 'milestones';
  readonly directory: string;
}

/** The text of a comment, an issue or a pull request. */
export interface Post {
  readonly markdown: string;
  /** Stands for what the post says, links and dates aside, so that a later run can tell whether it has any news. */
  readonly digest: string;
}

interface Authored {
  readonly body?: string | null;
  readonly user: { readonly login: string } | null;
}

export function bodyOf(topic: Topic, { markdown, digest }: Post): string {
  return `${marker(topic)}${digest} -->\n${markdown}`;
}

type Pages<T> = AsyncIterable<{ readonly data: readonly T[] }>;

/** The first post on the topic by this token. */
export async function ownPost<T extends Authored>(
  github: GitHub,
  topic: Topic,
  pages: Pages<T>,
  isCandidate?: (item: T) => boolean,
): Promise<(T & Post) | undefined> {
  for await (const post of ownPosts(github, topic, pages, isCandidate)) return post;
  return undefined;
}

/** The posts on the topic by this token. Anyone can paste the marker, so the author counts too. */
export async function* ownPosts<T extends Authored>(
  github: GitHub,
  topic: Topic,
  pages: Pages<T>,
  isCandidate: (item: T) => boolean = () => true,
): AsyncGenerator<T & Post> {
  const start = marker(topic);
  for await (const { data } of pages) {
    for (const item of data) {
      const rest = item.body?.startsWith(start) && /^(\w*) -->\s*(.*)$/s.exec(item.body.slice(start.length));
      if (rest && isCandidate(item) && (await github.isSelf(item.user?.login))) {
        yield { ...item, digest: rest[1] ?? '', markdown: rest[2] ?? '' };
      }
    }
  }
}

function marker({ kind, directory }: Topic): string {
  return `<!-- flagplan:${kind}:${encodeURIComponent(directory).replaceAll('-', '%2D')} `;
}
