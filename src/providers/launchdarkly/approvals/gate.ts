import { type Identity, parseAddress } from '../../../model/address.ts';
import { type Change, specOf } from '../../../model/change.ts';
import { own } from '../../../model/json.ts';
import { kindNamed, KINDS } from '../../../kinds/index.ts';
import { type ApprovalRules, fieldsOf } from '../../../model/resource.ts';
import type { Edit } from '../../provider.ts';
import type { ApprovalSettings } from '../environments.ts';
import type { Session } from '../session.ts';

/** The unit that an edit writes: its resource, and its environment unless the edit is resource-wide. */
export function unitOf({ address, changes }: Edit): Identity & { readonly environment?: string } {
  const unit = parseAddress(address);
  return { ...unit, environment: unit.environment ?? changes[0]?.environment };
}

export function changesTargeting(edit: Edit): boolean {
  const kind = kindNamed(unitOf(edit).kind);
  return edit.changes.some((change) => specOf(kind, change).targeting);
}

/** The changes of an edit that a request can hold. Of those to a whole resource, that is its variations and defaults. */
export function requestableChanges({ changes }: Edit): Change[] {
  return changes.filter(
    ({ environment, field }) => environment !== undefined || ['variations', 'defaults'].includes(field),
  );
}

function gates(settings: ApprovalSettings | undefined, hasTag: (tag: string) => boolean): boolean {
  return settings?.required === true || (settings?.requiredApprovalTags ?? []).some(hasTag);
}

/**
 * The environments, managed or not, whose settings ask for approval of edits to this resource, the strictest first.
 * Only a reply can tell that the token may skip it.
 */
export async function gatesOf(session: Session, edit: Pick<Edit, 'address' | 'live' | 'target'>): Promise<string[]> {
  const type = session.resourceType(parseAddress(edit.address).kind);
  const tagsIn = (environment: string): unknown[] =>
    [edit.live, edit.target].flatMap((side) => fieldsOf(side, environment)?.tags ?? side?.fields.tags ?? []);
  return (await session.environments())
    .map(({ key, approvals }) => ({ key, settings: own(approvals, type) }))
    .filter(({ key, settings }) => gates(settings, (tag) => tagsIn(key).includes(tag)))
    .sort((a, b) => (b.settings?.minNumApprovals ?? 1) - (a.settings?.minNumApprovals ?? 1))
    .map(({ key }) => key);
}

export async function approvalRulesOf(session: Session): Promise<ApprovalRules> {
  const environments = await session.environments();
  const gatingTags = environments.flatMap(({ key: environment, approvals }) =>
    KINDS.flatMap(({ name: kind }) => {
      const tags = own(approvals, session.resourceType(kind))?.requiredApprovalTags ?? [];
      return tags.map((tag) => ({ kind, environment, tag }));
    }),
  );
  return { gatingTags, areUnread: environments.some(({ isAssumed }) => isAssumed) };
}

/** The environments in which a request for a resource's variations may have been filed. */
export async function reviewingEnvironments(session: Session): Promise<string[]> {
  const gated = (await session.environments())
    .filter(({ approvals }) => Object.values(approvals).some((settings) => gates(settings, () => true)))
    .map(({ key }) => key);
  return gated.length > 0 ? gated : session.connection.environments.slice(0, 1);
}
