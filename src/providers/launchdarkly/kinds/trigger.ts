import { type Trigger, triggerKind } from '../../../kinds/platform/trigger.ts';
import { addressOf } from '../../../model/address.ts';
import { say } from '../../../model/sentence.ts';
import { boundAdapter } from '../../bound/adapter.ts';
import type { Path, Request } from '../../http/index.ts';
import { api } from '../api.ts';
import { PAGE_SIZE } from '../collection.ts';
import { needingEnterprise } from '../enterprise.ts';
import { byId, type Identified, listOfParent } from '../outbound.ts';
import { type Instruction, requestOf, semantic } from '../patch.ts';
import type { Session } from '../session.ts';
import { specifierOf } from '../specifier.ts';
import type { KindSupport } from './support.ts';

interface WireTrigger extends Identified {
  readonly _integrationKey?: string;
  readonly enabled?: boolean;
  readonly instructions?: readonly Instruction[];
  readonly triggerURL?: string;
}

const FETCH_ITS_URL = say`flagplan never shows a trigger's URL. Once it is created, reset the URL in LaunchDarkly, and give the new one to its caller.`;

export const trigger: KindSupport = {
  kind: triggerKind,
  // The log has a trigger's edits under its flag, and does not say which trigger they are about.
  async boundSpecifier(session, key) {
    const [known] = await session.hintsOf<Trigger>({ kind: 'trigger', key });
    const { flag, environment } = known?.fields ?? {};
    return flag && specifierOf(session, addressOf({ kind: 'flag', key: flag }, environment));
  },
  ownActions: /Triggers$/,
  adapter(session) {
    const routeOf = ({ flag = '', environment = '' }: Trigger['fields']): Path =>
      api`/flags/${session.project}/${flag}/triggers/${environment}`;
    const adapter = boundAdapter(session, triggerKind, {
      ...byId<WireTrigger>(session),
      routeOf,
      parent: ['flag', 'environment'],
      everyParent: () => everyFlagEnvironment(session),
      list: async (parent) =>
        (await listOfParent<WireTrigger>(session, routeOf(parent))).map((each) => ({ ...each, ...parent })),
      traits: [['flag', 'environment', 'integration', 'action']],
      labelOf: ({ flag, environment, action }) => [flag, environment, action].join(' '),
      minted: ({ triggerURL }) => [triggerURL],
      renamed: { integration: '_integrationKey' },
      decode: ({ enabled = false, instructions }) => ({
        active: enabled,
        action: instructions?.some(({ kind }) => kind === 'turnFlagOn') ? 'turn-on' : 'turn-off',
      }),
      create: ({ fields }) => ({
        integrationKey: fields.integration ?? 'generic-trigger',
        instructions: instructionsFor(fields),
      }),
      update: ({ path, target: { fields }, changed, comment }) =>
        patch(path, comment, [
          ...(changed.action ? [{ kind: 'replaceTriggerActionInstructions', value: instructionsFor(fields) }] : []),
          ...(changed.active === undefined ? [] : [{ kind: changed.active ? 'enableTrigger' : 'disableTrigger' }]),
        ]),
      // A trigger always starts enabled.
      afterwards: ({ live, target }, path) =>
        patch(path, undefined, !live && target?.fields.active === false ? [{ kind: 'disableTrigger' }] : []),
      notes: ({ address, live }) => (live ? [] : [{ address, level: 'info', message: FETCH_ITS_URL }]),
    });
    return needingEnterprise('flag triggers', adapter);
  },
};

function instructionsFor({ action }: Trigger['fields']): Instruction[] {
  return [{ kind: action === 'turn-on' ? 'turnFlagOn' : 'turnFlagOff' }];
}

function patch(path: Path, comment: string | undefined, instructions: readonly Instruction[]): Request[] {
  return semantic(path, instructions).map((each) => requestOf(each, comment));
}

async function everyFlagEnvironment(session: Session): Promise<Trigger['fields'][]> {
  const listing = { size: PAGE_SIZE, keyOf: ({ key }: { key: string }) => key };
  const flags = await session.list(api`/flags/${session.project}`, listing);
  return flags.flatMap(({ key }) => session.connection.environments.map((environment) => ({ flag: key, environment })));
}
