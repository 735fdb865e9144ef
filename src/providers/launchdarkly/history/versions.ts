// Decodes the versions of a resource that an audit entry's detail holds. The spec gives them no schema, so each
// function checks the shape first.
import { attributeList } from '../../../kinds/access.ts';
import { isList, isObject, type JsonObject, own } from '../../../model/json.ts';
import type { Fields, Revision, Unit } from '../../../model/resource.ts';
import { unlessItFails } from '../../errors.ts';
import { variationsOf } from '../ai/wire.ts';
import { revision } from '../api.ts';
import { Catalogue } from '../flags/catalogue.ts';
import { decodeFlag } from '../flags/decode.ts';
import type { WireFlag, WireFlagEnvironment } from '../flags/wire.ts';
import type { Logged } from '../kinds/support.ts';
import { emailOf, readCustomRoles } from '../people/member-reads.ts';
import { RoleIds } from '../people/role-ids.ts';
import type { WireMember } from '../people/wire.ts';
import { decodeSegment } from '../segments/read.ts';
import type { WireSegment } from '../segments/wire.ts';
import type { Session } from '../session.ts';
import { decodeTargeting } from '../targeting/decode.ts';

export function loggedFlag(session: Session, version: JsonObject, unit: Unit): Logged | undefined {
  if (!isList(version.variations) || (unit !== undefined && !targetingIn(version, unit))) return undefined;
  return decodeFlag(version as WireFlag, unit === undefined ? [] : [unit], session.shared(Catalogue));
}

/** An AI config's targeting is that of the flag behind it. */
export function loggedAiTargeting(_: Session, version: JsonObject, unit: Unit): Logged | undefined {
  const wire = unit === undefined ? undefined : targetingIn(version, unit);
  if (unit === undefined || !wire || !isList(version.variations)) return undefined;
  const flag = version as WireFlag;
  const fields = decodeTargeting(wire, variationsOf(flag));
  return inEnvironment('ai-config', flag.key, unit, fields, revision(wire.version, wire.lastModified));
}

export function loggedSegment(_: Session, version: JsonObject, unit: Unit): Logged | undefined {
  if (unit === undefined || typeof version.key !== 'string') return undefined;
  const wire = version as WireSegment;
  return inEnvironment('segment', wire.key, unit, decodeSegment(wire), revision(wire.version, wire.lastModifiedDate));
}

export async function loggedMember(session: Session, version: JsonObject): Promise<Logged | undefined> {
  if (typeof version.email !== 'string' || typeof version.role !== 'string') return undefined;
  const wire = version as unknown as WireMember;
  const [roles] = (await unlessItFails(readCustomRoles(session.shared(RoleIds), [wire]))) ?? [];
  const fields = { role: wire.role, ...roles, roleAttributes: attributeList(wire.roleAttributes ?? {}) };
  const identity = { kind: 'member', key: emailOf(wire) };
  return roles && { ...identity, fields, environments: {}, revision: revision(wire.version), environmentRevisions: {} };
}

function targetingIn({ environments }: JsonObject, environment: string): WireFlagEnvironment | undefined {
  const wire = isObject(environments) ? own(environments, environment) : undefined;
  return isObject(wire) && typeof wire.on === 'boolean' ? (wire as WireFlagEnvironment) : undefined;
}

function inEnvironment(kind: string, key: string, environment: string, fields: Fields, made: Revision): Logged {
  return {
    kind,
    key,
    fields: {},
    environments: { [environment]: fields },
    revision: {},
    environmentRevisions: { [environment]: made },
  };
}
