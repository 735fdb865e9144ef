// Plays a history with its values in templates. They can move in and out again, which must never change a verdict.
import type { Action, History } from './actions.ts';
import { MERGE_METHODS } from './team/branches.ts';
import { LAYOUTS } from './team/templates.ts';

export function withLayouts(history: History, { below, pick, chance }): History {
  if (!chance(40)) return history;
  // `to: true` takes a document out of its templates if it is in them already.
  const move = () => ({ part: pick(LAYOUTS), to: true });
  const actions = history.actions.map((action): Action =>
    action.do === 'commit' && chance(15) ? { ...action, edits: [...action.edits, move()] } : action,
  );
  if (chance(50)) {
    const merge: Action = { do: 'merge', on: 'layout', method: pick(MERGE_METHODS) };
    actions.splice(below(actions.length + 1), 0, { do: 'commit', on: 'layout', edits: [move()] }, merge);
  }
  return { ...history, actions, templated: LAYOUTS.filter(() => chance(80)) };
}
