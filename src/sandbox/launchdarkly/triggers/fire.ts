import { editByInstructions } from '../flags/edit.ts';
import { saveFlag } from '../flags/save.ts';
import { notFound } from '../http/errors.ts';
import { Fields } from '../http/input.ts';
import type { Account } from '../state/account.ts';

/** Trigger URLs lead to the sandbox itself, below this path. */
export const TRIGGER_PATH = '/_sandbox/triggers';

/** Answers a call to a trigger's URL. It needs no token and no approval. A disabled trigger does nothing. */
export function fireTrigger(
  account: Account,
  url: { id?: string; secret?: string },
  jsonBody: object,
  now: number,
): void {
  for (const project of account.projects.values()) {
    for (const environment of project.environments.values()) {
      const trigger = environment.triggers.get(url.id ?? '');
      const flag = trigger && project.flags.get(trigger.flagKey);
      if (!flag || trigger.secret !== url.secret) continue;
      if (!trigger.enabled) return;
      const context = { account, caller: { automation: 'Flag trigger' }, now };
      const patch = { environmentKey: environment.key, instructions: [new Fields({ kind: trigger.action })] };
      saveFlag(context, project, editByInstructions(context, project, flag, patch));
      trigger.calls.push({ timestamp: now, jsonBody });
      return;
    }
  }
  notFound('trigger');
}
