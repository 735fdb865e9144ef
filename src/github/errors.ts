import { FlagplanError, messageOf } from '../model/problems.ts';
import { rateLimitWait, statusOf } from './retries.ts';

export class GitHubError extends FlagplanError {
  override readonly name = 'GitHubError';
  /** Whether the token may not do this, as opposed to GitHub being busy or broken. */
  readonly denied: boolean;

  constructor(message: string, denied: boolean) {
    super(message);
    this.denied = denied;
  }
}

/** Runs requests, and words their failure for the person who has to mend the workflow. */
export async function attempt<T>(what: string, permission: string, requests: () => Promise<T>): Promise<T> {
  try {
    return await requests();
  } catch (error) {
    // GraphQL fails with a reply and no status. An error with neither is a fault of ours.
    if (statusOf(error) === undefined && !(error instanceof Error && 'response' in error)) throw error;
    const reason = messageOf(error)
      .replace(/ - https:\S+$/, '')
      .replace(/\.$/, '');
    const denied = isDenial(error);
    const advice = denied ? remedy(reason, permission) : undefined;
    throw new GitHubError(`Could not ${what}: ${reason}${advice ? `. ${advice}` : ''}`, denied);
  }
}

export function isDenial(error: unknown): boolean {
  return [403, 404, 410].includes(statusOf(error) ?? 0) && rateLimitWait(error, 0) === undefined;
}

/** None for a refusal that no setting of the workflow mends, such as a locked conversation. */
function remedy(reason: string, permission: string): string | undefined {
  if (/not permitted to create/i.test(reason)) {
    return (
      'Turn on "Allow GitHub Actions to create and approve pull requests" under Settings, Actions, General, or set ' +
      '`drift: { report: issue }` in flagplan.yaml.'
    );
  }
  if (/^Issues .*disabled/i.test(reason)) return 'Turn on Issues under Settings, General, Features.';
  return /not accessible|not found/i.test(reason) ? `The job needs the permission \`${permission}\`.` : undefined;
}
