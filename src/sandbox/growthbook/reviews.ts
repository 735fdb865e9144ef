// What drafts of features and of saved groups have in common: statuses, verdicts and the gates before a publish.
import { callerFor, type Caller } from './api/auth.ts';
import { ApiError, found } from './api/errors.ts';
import type { Call } from './api/route.ts';
import { booleanText, oneOf, string } from './api/schema.ts';

const OPEN_STATUSES = ['draft', 'pending-review', 'changes-requested', 'approved'];

export const isOpen = ({ status }: { status: string }): boolean => OPEN_STATUSES.includes(status);

export function assertOpen(revision: { status: string }, verb: string): void {
  if (!isOpen(revision)) throw new ApiError(`Cannot ${verb} a revision with status "${revision.status}"`);
}

/** Title and comment for the draft that an edit of version `new` opens. */
export const newDraftFields = { revisionTitle: string, revisionComment: string };

export const authorFilters = { author: string, mine: booleanText };

export function wantedAuthor(
  caller: Caller,
  { author, mine }: { author?: string; mine?: boolean },
): string | undefined {
  if (mine && author) throw new ApiError('`mine` and `author` are mutually exclusive. Pass one or the other.');
  if (mine && !caller.userId) {
    throw new ApiError('`mine=true` requires a user-scoped API key (the caller must be identifiable as a user).');
  }
  return mine ? caller.userId : author;
}

/** Reads a comma-separated filter, in which `openAlias` stands for every open status. Undefined lets all pass. */
export function wantedStatuses(
  filter: string | string[] | undefined,
  openAlias: string,
  closed: string[],
): string[] | undefined {
  if (!filter) return undefined;
  const known = [...OPEN_STATUSES, ...closed, openAlias];
  return [filter]
    .flat()
    .flatMap((list) => list.split(','))
    .flatMap((word) => {
      const status = word.trim();
      if (!known.includes(status))
        throw new ApiError(`Invalid status value: "${status}". Must be one of: ${known.join(', ')}.`);
      return status === openAlias ? OPEN_STATUSES : [status];
    });
}

export const decision = oneOf('approve', 'request-changes', 'comment');

export function assertMayJudge(caller: Caller, authorId: string | undefined, status: string): void {
  if (!caller.userId) {
    throw new ApiError(
      'Submitting a review requires a user identity. Use a Personal Access Token instead of an organization key.',
    );
  }
  if (caller.userId === authorId) throw new ApiError('Cannot submit a review on a draft you created');
  if (status === 'draft' || !isOpen({ status })) {
    throw new ApiError(`Can only submit a review when review has been requested (status is "${status}")`);
  }
}

/**
 * Publishes as the person who asked for it, and says whether that worked. An organisation key is nobody: the approval
 * stands, the reviewer gets an error and the draft stays open.
 */
export function autoPublish(call: Call, armedBy: string, publish: (call: Call) => unknown): boolean {
  const member = found(
    call.org.members.get(armedBy),
    'Approved, but the publish did not run: the user who armed auto-publish is no longer a member of this organization. Publish it directly.',
  );
  try {
    publish({ ...call, caller: callerFor(member) });
    return true;
  } catch (error) {
    if (error instanceof ApiError) return false;
    throw error;
  }
}

export interface Gate {
  type: 'approval-required' | 'archive-dependents';
  severity: 'blocker' | 'warning';
  messages: string[];
  override: 'ignoreWarnings' | null;
  requiresPermission: string | null;
  resolution: { action: string; method: string; path: string } | null;
}

export function approvalGate(message: string, permission: string, action: string, path: string): Gate {
  return {
    type: 'approval-required',
    severity: 'blocker',
    messages: [message],
    override: null,
    requiresPermission: permission,
    resolution: { action, method: 'POST', path },
  };
}

export function unapprovedDraftGate(status: string, permission: string, draftPath: string): Gate {
  const message = `Requires approval before publishing (status: "${status}").`;
  return approvalGate(message, permission, 'request-review', `${draftPath}/request-review`);
}

export function dependentsGate(noun: string, dependents: string): Gate {
  return {
    type: 'archive-dependents',
    severity: 'warning',
    messages: [`Archiving this ${noun} affects ${dependents}.`],
    override: 'ignoreWarnings',
    requiresPermission: null,
    resolution: null,
  };
}

/** Spread into a reply. It is the only sign that an admin walked through a gate. */
export interface Bypasses {
  bypassedGates?: { type: Gate['type']; outcome: 'bypassed'; via: string }[];
}

export const APPROVAL_BYPASSED: Bypasses = {
  bypassedGates: [{ type: 'approval-required', outcome: 'bypassed', via: 'bypassApprovalPermission' }],
};

export function passGates(caller: Caller, gates: Gate[], ignoreWarnings = false): Bypasses {
  const isIgnored = (gate: Gate): boolean => ignoreWarnings && gate.override !== null;
  const blocking = caller.mayBypass ? [] : gates.filter((gate) => !isIgnored(gate));
  if (blocking.length > 0) {
    const lines = blocking.map(
      ({ type, messages, override }) =>
        `- [${type}] ${messages[0]}${override ? ` (retry with "${override}": true)` : ''}`,
    );
    const warnings = blocking.filter((gate) => gate.override).flatMap((gate) => gate.messages);
    throw new ApiError([`Publish blocked by ${blocking.length} gate(s):`, ...lines].join('\n'), 422, {
      gates: blocking,
      warnings,
    });
  }
  if (gates.length === 0) return {};
  return {
    bypassedGates: gates.map((gate) => ({
      type: gate.type,
      outcome: 'bypassed',
      via: isIgnored(gate) ? 'ignoreWarnings' : 'bypassApprovalPermission',
    })),
  };
}
