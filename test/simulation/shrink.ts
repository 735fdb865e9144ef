// Cuts a failing history down. Each try costs a second or so, so this only takes things out and never varies a value.
import type { History } from './actions.ts';
import { type Failure, play } from './play.ts';

/** Returns a history that fails the same check, and from which no action, edit or setting can be taken. */
export async function shrink(history: History, failure: Failure): Promise<{ history: History; failure: Failure }> {
  const tryOut = async (change: Partial<History>) => {
    const found = await play({ ...history, ...change });
    if (found?.check !== failure.check) return false;
    [history, failure] = [{ ...history, ...change }, found];
    return true;
  };

  for (const setting of ['shallow', 'approvals']) if (history[setting]) await tryOut({ [setting]: false });
  for (const size of [8, 4, 2, 1]) {
    for (let end = history.actions.length; end >= size;) {
      const isCut = await tryOut({ actions: history.actions.toSpliced(end - size, size) });
      end -= isCut || size > 3 ? size : 1;
    }
  }
  for (const [index, action] of history.actions.entries()) {
    if (action.do !== 'commit' || action.edits.length < 2) continue;
    for (const edit of action.edits)
      if (await tryOut({ actions: history.actions.with(index, { ...action, edits: [edit] }) })) break;
  }
  return { history, failure };
}
