// The ways in which people write a rollout that is not one, each answered with the line that they probably meant.
import { type Cursor, quoted } from '../../../model/cursor.ts';
import { isObject, type Json, type JsonObject } from '../../../model/json.ts';
import { listed } from '../../../model/sentence.ts';
import { asNumber } from '../../../model/text.ts';
import { type Handle, isHandle, type Naming } from '../naming.ts';
import { FULL_WEIGHT } from '../types.ts';

/** Reports `serve: 25%`, unless that is a variation. True if it did. */
export function explainsBareShare(written: Handle, naming: Naming, at: Cursor): boolean {
  const text = String(written);
  const share = text.endsWith('%') && naming.meanings(written).length === 0 ? shareIn(text) : undefined;
  if (share === undefined) return false;
  at.explain(
    `${quoted(text)} does not say who gets what.`,
    `Write { rollout: ${splitFor(share, naming)} }${choicesIn(naming)}.`,
  );
  return true;
}

/** Reports a rollout that is one percentage, or whose shares are fractions or thousandths of a percent. True if it did. */
export function explainsRollout(written: Json, naming: Naming, at: Cursor): boolean {
  const share = shareIn(written);
  if (share !== undefined) {
    at.explain(
      'A rollout gives a percentage to each variation.',
      `Write rollout: ${splitFor(share, naming)}${choicesIn(naming)}.`,
    );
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

/** Only a boolean flag shows which variation is the one to roll out. A wrong guess, pasted, would launch it to the rest. */
function splitFor(share: number, naming: Naming): string {
  const [launched, other] = isBoolean(naming) ? [true, false] : ['NEW', 'OLD'];
  return splitText([
    [launched, share],
    [other, 100 - share],
  ]);
}

function choicesIn(naming: Naming): string {
  return isBoolean(naming) ? '' : `, where NEW and OLD are two of: ${listed(naming.handles().map(String), 12).text}`;
}

function isBoolean(naming: Naming): boolean {
  return [true, false].every((value) => naming.meanings(value).length === 1);
}

/** Reports percentages that stand right under `serve` or `fallthrough`. True if it did. */
export function explainsMissingRollout(written: JsonObject, naming: Naming, at: Cursor): boolean {
  const shares = Object.entries(written).flatMap(([handle, each]): Split => {
    const share = naming.meanings(handle).length === 1 ? shareIn(each ?? null) : undefined;
    return share === undefined ? [] : [[handle, share]];
  });
  if (shares.length === 0 || shares.length < Object.keys(written).length) return false;
  at.explain('Percentages go under "rollout".', `Write { rollout: ${splitText(shares)} }.`);
  return true;
}

function splitText(split: Split): string {
  return `{ ${split.map(([handle, percent]) => `${String(handle)}: ${Number(percent.toFixed(3))}`).join(', ')} }`;
}
