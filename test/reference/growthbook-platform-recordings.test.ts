import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { growthBook, holdTogether } from '../sandbox/growthbook/api.ts';
import { DIFFERENCES, LEFT_OUT, omit } from './growthbook-platform-differences.ts';
import { createMatcher } from './growthbook-recordings-matcher.ts';
import { readRecordings } from './support/reference-files.ts';

const recordings = readRecordings('api/growthbook-platform-recordings.jsonl', 'recorder');
const lines = (first: number, last: number) => recordings.slice(first - 1, last);

/** These replies to writes are the first to show the time of something earlier: a detected column, or an update. */
const SHOW_EARLIER_TIMES = [107, 150];

test("the sandbox's platform routes answer as a real GrowthBook 5.0.1 did", async () => {
  const owner = { id: recordings[98].response.factTable.owner, email: 'owner@example.com', globalRole: 'admin' };
  const { sandbox, admin } = await growthBook({
    empty: true,
    licence: 'free',
    dataSources: [{ name: 'Warehouse', identifierTypes: ['user_id'] }],
    seed: { members: [owner] },
  });
  const matcher = createMatcher();

  /** Tables and metrics are listed by id, and the sandbox's ids sort differently. */
  function inSandboxOrder(response: any) {
    const list = ['factTables', 'factMetrics'].find((name) => name in response);
    const byId = (a: any, b: any) => matcher.translate(a.id).localeCompare(matcher.translate(b.id), 'en');
    return list ? { ...response, [list]: response[list].toSorted(byId) } : response;
  }

  async function replay({ line, method, path, body, status, response }: any) {
    sandbox.clock.advance(1000);
    const notBefore = method === 'GET' || SHOW_EARLIER_TIMES.includes(line) ? 0 : sandbox.clock.now();
    const sent = body === null ? undefined : JSON.parse(matcher.translate(JSON.stringify(body)));
    const reply = await admin(method, matcher.translate(path).replace('/api', ''), sent);
    if (LEFT_OUT.some(({ lines }) => lines.includes(line))) {
      expect.soft(reply.status, `line ${line}`).toBe(404);
      return 'left out';
    }

    const owed = matcher.expectedBody(inSandboxOrder(response), reply.body, notBefore);
    const without = DIFFERENCES.find(({ lines }) => lines.includes(line))?.without ?? [];
    expect
      .soft({ status: reply.status, body: omit(reply.body, without) }, `line ${line}: ${method} ${path}`)
      .toEqual({ status, body: omit(owed, without) });
    return without.length > 0 || !isDeepStrictEqual(reply.body, owed) ? 'differs' : 'agrees';
  }

  const outcomes: string[] = [];
  for (const exchange of lines(1, 172)) outcomes.push(await replay(exchange));
  // Five creates were sent at once, and the second and the fifth were kept. One order that gives this: 1, 3 and 2 read
  // the settings together, and 4 and 5 read them once those are stored.
  const [one, three, two, five, four] = lines(173, 177);
  for (const overlapping of [
    [one, three, two],
    [four, five],
  ]) {
    holdTogether(
      sandbox,
      overlapping.map(({ body }) => body),
    );
    outcomes.push(...(await Promise.all(overlapping.map(replay))));
  }
  outcomes.push(await replay(recordings[177]));

  const linesThat = (outcome: string) => outcomes.flatMap((each, index) => (each === outcome ? index + 1 : []));
  console.log(
    [
      `${linesThat('agrees').length} of ${recordings.length} recorded platform exchanges agree. The others, by line:`,
      ...[...DIFFERENCES, ...LEFT_OUT].map(({ lines, reason }) => `  ${lines.join(', ')}: ${reason}`),
    ].join('\n'),
  );
  expect(outcomes).toHaveLength(recordings.length);
  expect(new Set(linesThat('differs'))).toEqual(new Set(DIFFERENCES.flatMap(({ lines }) => lines)));
});
