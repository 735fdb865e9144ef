/** An id that the server made, or a numbered stand-in for one of its secrets. */
const GENERATED_ID =
  /\b(?:(?:grp|frev|fr|rev|act|team|org|sdk|prj|ds|ftb|flt|fact_|exp|var)_[A-Za-z0-9]{11,}|ns-[a-z0-9]{11,}|(?:sdk-)?REDACTED\d+|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\b/g;
const TIME = /^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z$/;

/** Node 20 does not put a line and column in its JSON errors. */
const withoutPosition = (text: string) => text.replace(/ \(line \d+ column \d+\)$/, '');

/**
 * Turns a recorded reply into the one that the sandbox owes, by learning what each recorded id and time stands for
 * where it first appears. Two recorded ids never stand for the same one, and a time keeps its meaning from then on.
 */
export function createMatcher() {
  const ids = new Map<string, string>();
  const times = new Map<string, string>();

  const translate = (text: string) => text.replace(GENERATED_ID, (id) => ids.get(id) ?? id);

  function learnIds(recorded: any, actual: any) {
    if (typeof recorded === 'object') {
      for (const key of Object.keys(recorded ?? {})) learnIds(recorded[key], actual?.[key]);
    } else if (typeof actual === 'string' && String(recorded).match(GENERATED_ID)?.[0] === recorded) {
      const sameKind = recorded.match(/^\w+_/)?.[0] === actual.match(/^\w+_/)?.[0];
      if (sameKind && !ids.has(recorded) && ![...ids.values()].includes(actual)) ids.set(recorded, actual);
    }
  }

  /** A time that is new in the recording must be no earlier than `notBefore` in the sandbox. */
  function expected(recorded: any, actual: any, notBefore: number, key = ''): unknown {
    if (Array.isArray(recorded)) return recorded.map((item, index) => expected(item, actual?.[index], notBefore));
    if (typeof recorded === 'object' && recorded !== null) {
      return Object.fromEntries(
        Object.keys(recorded).map((name) => [name, expected(recorded[name], actual?.[name], notBefore, name)]),
      );
    }
    if (typeof recorded !== 'string') return recorded;
    if (key === 'message' && withoutPosition(recorded) === actual) return actual;
    if (!TIME.test(recorded)) return translate(recorded);
    if (!times.has(recorded) && TIME.test(actual) && Date.parse(actual) >= notBefore) times.set(recorded, actual);
    return times.get(recorded) ?? recorded;
  }

  return {
    translate,
    expectedBody(recorded: unknown, actual: unknown, notBefore: number) {
      learnIds(recorded, actual);
      return expected(recorded, actual, notBefore);
    },
  };
}
