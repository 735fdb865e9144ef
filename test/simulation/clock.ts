/** The one clock of a history. It dates commits and drives the sandbox, and moves only when told to. */
export function createClock() {
  let time = Date.UTC(2025, 0, 6, 9);
  return { now: () => time, advance: (ms: number) => void (time += ms), set: (ms: number) => void (time = ms) };
}
