import type { GitHub } from '../github/client.ts';
import { labelsOf, type PullRequest } from '../github/pull-requests.ts';
import { type Allowance, isGuard, LABEL_PREFIX } from '../plan/types.ts';

/**
 * Returns the allowances that a pull request's labels give. The caller narrows them to that pull request's units.
 */
export async function labelAllowances(github: GitHub, pullRequest: PullRequest): Promise<Allowance[]> {
  const labels = await labelsOf(github, pullRequest, LABEL_PREFIX);
  return labels.flatMap(({ name, addedAt }) => {
    const guard = name.slice(LABEL_PREFIX.length);
    // With `older-commit` lifted, repeating the merge's run would undo everything that was merged after it.
    if (!isGuard(guard) || guard === 'older-commit') return [];
    // A label of unknown age is taken to be older than any edit at the vendor.
    return [{ guard, givenAt: addedAt ?? 0 }];
  });
}
