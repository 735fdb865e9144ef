// What a reviewer should know although nothing is written for it.
import { within } from '../../model/address.ts';
import { specOf } from '../../model/change.ts';
import { isList, isObject, own } from '../../model/json.ts';
import { specsOf } from '../../model/kind.ts';
import { fieldsOf, unitsOf } from '../../model/resource.ts';
import { type Line, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { DiffInput } from '../diff/states.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import { ownedFields } from '../diff/sides.ts';
import { afterSteps, type DiffStep } from '../diff/steps.ts';
import { shown, wordingFor } from './changes.ts';
import type { ResourceGraph } from '../diff/graph.ts';

export function unmanagedNotes(resource: ResourceDiff, input: DiffInput): Note[] {
  const { address, kind, declared, record, sides } = resource;
  if (!record || record.removed) return [];
  const note = (scope: string | undefined, message: Sentence): Note => ({
    address: within(address, scope),
    level: 'info',
    message,
  });
  const staysAs = (scope: string | undefined): Sentence => {
    const live = fieldsOf(sides.live, scope);
    const summary = scope !== undefined && live && kind.summarise?.(live, wordingFor(address, input, 'present'));
    return summary ? say`stays ${summary}` : plain('stays as it is');
  };

  if (input.released(address)) return [note(undefined, say`no longer managed; it ${staysAs(undefined)}`)];
  return unitsOf(record)
    .filter((scope) => input.covers(within(address, scope)))
    .flatMap((scope) => {
      const desired = fieldsOf(sides.desired, scope);
      if (!desired || !declared) {
        const dropped = declared !== undefined || input.released(within(address, scope));
        return dropped ? [note(scope, say`no longer managed; it ${staysAs(scope)}`)] : [];
      }
      const owned = ownedFields(declared, desired, scope);
      return Object.entries(fieldsOf(record, scope) ?? {}).flatMap(([field, recorded]) => {
        const [mine, live] = [own(owned, field), own(fieldsOf(sides.live, scope), field)];
        if (mine === undefined) {
          const stays = isList(live) || isObject(live) ? plain('as it is') : shown(live);
          return [note(scope, say`${field} is no longer managed; it stays ${stays}`)];
        }
        if (specOf(kind, { environment: scope, field }).shape !== 'entries' || !isObject(recorded) || !isObject(mine))
          return [];
        const keys = Object.keys(recorded).filter((key) => own(mine, key) === undefined);
        return keys.map((key) => note(scope, say`${`${field}.${key}`} is no longer managed; it stays as it is`));
      });
    });
}

/** Names what the vendor runs in a resource that the plan speaks of. */
export function vendorNotes({ address, kind, sides, lifecycles }: ResourceDiff, input: DiffInput): Note[] {
  return lifecycles
    .flatMap((life) => life.units)
    .flatMap((scope) =>
      Object.entries(specsOf(kind, scope)).flatMap(([field, { vendorOwned }]) => {
        const live = own(fieldsOf(sides.live, scope), field);
        if (!vendorOwned || live == null) return [];
        const messages = vendorOwned.describe(live, wordingFor(address, input, 'present'));
        return messages.map((message): Note => ({ address: within(address, scope), level: 'info', message }));
      }),
    );
}

export function consequenceLines(step: DiffStep, world: ResourceGraph): Line[] {
  const { kind, sides } = step.resource;
  if (!kind.consequences) return [];
  const after = afterSteps(step.resource, [step]);
  return after ? kind.consequences({ before: sides.live, after }, (address) => world.resources.get(address)) : [];
}

/** Archiving and variations are resource-wide, so they also reach the environments that no file speaks for. */
export function reachLines({ resource, changes, action }: DiffStep, input: DiffInput): Line[] {
  const { kind, sides } = resource;
  if (action === 'create' || !changes.some((change) => specOf(kind, change).reachesEverywhere?.(change))) return [];
  const managed = sides.desired ?? sides.base;
  const others = input.environments.filter(({ key }) => !fieldsOf(managed, key)).map(({ key }) => key);
  return others.length > 0 ? [{ ...say`this also reaches ${listed(others, 12)}, not managed here`, danger: true }] : [];
}
