// Reading texts as people type them.
export const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;

export function asBoolean(text: string): boolean | undefined {
  if (/^(?:true|yes|on|y)$/i.test(text)) return true;
  return /^(?:false|no|off|n)$/i.test(text) ? false : undefined;
}

export function asNumber(text: string): number | undefined {
  // Adding zero turns -0 into 0.
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) + 0 : undefined;
}

export function withUnixLines(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** A prompt as it is compared: neither the kind of line ending counts, nor those that an editor puts at the end. */
export function promptText(text: string): string {
  const lines = withUnixLines(text).split('\n');
  return lines.slice(0, lines.findLastIndex((line) => line !== '') + 1).join('\n');
}
