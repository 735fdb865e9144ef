import { type Identity, parseAddress } from '../../../model/address.ts';
import { specOf } from '../../../model/change.ts';
import { own } from '../../../model/json.ts';
import { kindNamed } from '../../../kinds/index.ts';
import { fieldsOf } from '../../../model/resource.ts';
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

function gates(settings: ApprovalSettings | undefined, hasTag: (tag: string) => boolean): boolean {
  return settings?.required === true || (settings?.requiredApprovalTags ?? []).some(hasTag);
}

/** Whether the environment's settings ask for approval of this edit. Only a reply can tell that the token may skip it. */
export async function isGated(session: Session, edit: Edit): Promise<boolean> {
  const { kind, environment } = unitOf(edit);
  if (environment === undefined || !changesTargeting(edit)) return false;
  const settings = (await session.environments()).find(({ key }) => key === environment)?.approvals;
  const tags = [edit.live, edit.target].flatMap((side) => fieldsOf(side, environment)?.tags ?? side?.fields.tags ?? []);
  return gates(own(settings, session.resourceType(kind)), (tag) => tags.includes(tag));
}

/** The managed environments that ask for approval of anything. */
export async function gatedEnvironments(session: Session): Promise<string[]> {
  return (await session.environments())
    .filter(({ approvals }) => Object.values(approvals).some((settings) => gates(settings, () => true)))
    .map(({ key }) => key)
    .filter((key) => session.connection.environments.includes(key));
}
