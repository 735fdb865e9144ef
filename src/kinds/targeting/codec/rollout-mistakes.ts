// The ways in which people write a rollout that is not one, each answered with the line that they probably meant.
import { type Cursor, quoted } from '../../../model/cursor.ts';
import { isObject, type Json } from '../../../model/json.ts';
import { asNumber } from '../../../model/text.ts';
import { type Handle, isHandle, type Naming } from '../naming.ts';
import { FULL_WEIGHT } from '../types.ts';

/** Reports `serve: 25%`, unless that is a variation. True if it did. */
export function explainsBareShare(written: Handle, naming: Naming, at: Cursor): boolean {
  const text = String(written);
  const share = text.endsWith('%') && naming.meanings(written).length === 0 ? shareIn(text) : undefined;
  if (share === undefined) return false;
  at.explain(`${quoted(text)} does not say who gets what.`, `Write { rollout: ${splitFor(share, naming)} }.`);
  return true;
}

/** Reports a rollout that is one percentage, or whose shares are fractions or thousandths of a percent. True if it did. */
export function explainsRollout(written: Json, naming: Naming, at: Cursor): boolean {
  const share = shareIn(written);
  if (share !== undefined) {
    at.explain('A rollout gives a percentage to each variation.', `Write rollout: ${splitFor(share, naming)}.`);
    return true;
  }
  const shares = Object.entries(isObject(written) ? written : {});
  const total = shares.reduce((sum, [, each]) => sum + Number(each), 0);
  const whole = [1, FULL_WEIGHT].find((each) => Math.abs(total - each) < 1e-9);
  if (whole === undefined || shares.length < 2) return false;
  const percentages = shares.map(([handle, each]): Split[number] => [handle, (Number(each) / whole) * 100]);
  at.explain(
    `The shares total ${whole}, and a rollout takes percentages.`,
    `Write rollout: ${splitText(percentages)}.`,
  );
  return true;
}

/** The percentage that `25`, `25%` or `12,5 %` stands for. */
function shareIn(written: Json): number | undefined {
  const share = isHandle(written) ? asNumber(String(written).replace(',', '.').replace(/\s?%$/, '')) : undefined;
  return share !== undefined && share >= 0 && share <= 100 ? share : undefined;
}

type Split = readonly (readonly [handle: Handle, percent: number])[];

/** A rollout that gives the share to `true` or else to the last variation, and the rest to the first of the others. */
function splitFor(share: number, naming: Naming): string {
  const handles = naming.handles();
  const chosen = handles.includes(true) ? true : (handles.at(-1) ?? true);
  const other = handles.find((handle) => handle !== chosen) ?? false;
  return splitText([
    [chosen, share],
    [other, 100 - share],
  ]);
}

function splitText(split: Split): string {
  return `{ ${split.map(([handle, percent]) => `${String(handle)}: ${Number(percent.toFixed(3))}`).join(', ')} }`;
}
