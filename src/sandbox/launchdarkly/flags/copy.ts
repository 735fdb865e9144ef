// Copies one environment's targeting to another.
import { refuseUnapprovedFlagEdit } from '../approvals/gate.ts';
import { bodyOf, created, enterpriseOnly, projectOf } from '../http/call.ts';
import { conflict, invalid, unsupported } from '../http/errors.ts';
import { type Fields, fields, integer, listOf, oneOf, text } from '../http/input.ts';
import type { Flag, Targeting } from '../state/resources.ts';
import { checkFlag } from './check.ts';
import { renderFlag } from './render.ts';
import { flagOf } from './routes.ts';
import { saveFlag } from './save.ts';
import { targetingOf } from './variations.ts';

/** What each action copies. */
const PARTS = {
  updateOn: ({ on }) => ({ on }),
  updateRules: ({ rules }) => ({ rules }),
  updateFallthrough: ({ fallthrough }) => ({ fallthrough }),
  updateOffVariation: ({ offVariation }) => ({ offVariation }),
  updatePrerequisites: ({ prerequisites }) => ({ prerequisites }),
  updateTargets: ({ targets }) => ({ targets }),
} satisfies Record<string, (source: Targeting) => Partial<Targeting>>;
const ACTIONS = Object.keys(PARTS) as (keyof typeof PARTS)[];

function environmentIn(flag: Flag, input: Fields): string {
  const [key, version] = [input.get('key', text), input.maybe('currentVersion', integer)];
  if (version !== undefined && version !== targetingOf(flag, key).version) conflict(`${key} has another version`);
  return key;
}

export const copyRoutes = enterpriseOnly('copying flag settings', {
  'POST /flags/:project/:key/copy'(call) {
    const [project, before, body] = [projectOf(call), flagOf(call), bodyOf(call)];
    if (before.migrationSettings) unsupported('copying a migration flag');
    const [source, target] = [
      environmentIn(before, body.get('source', fields)),
      environmentIn(before, body.get('target', fields)),
    ];
    const [included, excluded] = ['includedActions', 'excludedActions'].map((name) =>
      body.maybe(name, listOf(oneOf(...ACTIONS))),
    );
    if (included && excluded) invalid('Give includedActions or excludedActions, and not both');

    const after = structuredClone(before);
    for (const action of (included ?? ACTIONS).filter((each) => !excluded?.includes(each))) {
      Object.assign(targetingOf(after, target), structuredClone(PARTS[action](targetingOf(before, source))));
    }
    checkFlag(call, project, after, before);
    const edit = { before, after, comment: body.maybe('comment', text), environments: [target] };
    refuseUnapprovedFlagEdit(call, project, edit);
    return created(renderFlag(call.account, project, saveFlag(call, project, edit)));
  },
});
