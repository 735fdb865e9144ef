import { createHash } from 'node:crypto';
import { LDClientImpl, type LDOptions, reviveFullPayload } from '@launchdarkly/js-server-sdk-common';
import { type JsonObject, own } from '../../model/json.ts';
import { say } from '../../model/sentence.ts';
import { isOpaque, type WireSegments } from './segments/wire.ts';
import type { BucketChooser } from '../../evaluate/buckets.ts';
import { compiled } from '../../evaluate/patterns.ts';
import { targetingOf } from '../../evaluate/state.ts';
import { type Answer, type Sdk, type SdkClient, type Reason, type SdkInput, unknown } from '../../evaluate/sdk.ts';
import { offlineFile } from './offline-file.ts';
import { ruleKey, type SdkData, sdkData } from './sdk-data.ts';

/** The SDK's own types for these do not resolve under Node's rules for modules. */
interface Detail {
  readonly value: unknown;
  readonly reason: Partial<Record<'kind' | 'ruleId' | 'prerequisiteKey' | 'errorKind', string>>;
}

interface Hasher {
  update(text: string): Hasher;
  digest(): string;
}

/** The SDK takes a bucket from the first 15 hex digits of a hash. */
const DIGITS = 15;

const ignore = (): void => undefined;

function load(input: SdkInput): SdkClient {
  const { hashes, unknownRules, ...data } = sdkData(input);
  let currentChooser: BucketChooser;
  const client = offlineClient(data, (text) => digest(text, hashes, currentChooser));
  const clauses = input.resources.flatMap((each) =>
    (targetingOf(each, input.environment).rules ?? []).flatMap(({ when }) => when),
  );
  return {
    patterns: compiled(clauses.flatMap((clause) => ('op' in clause && clause.op === 'matches' ? clause.values : []))),
    async run({ key }, context, chooser) {
      currentChooser = chooser;
      const answer = answerOf((await client.variationDetail(key, asTheSdkTakesIt(context), undefined)) as Detail);
      const { reason } = answer;
      if (reason.kind !== 'rule' && reason.kind !== 'fallthrough') return answer;
      const why = unknownRules.get(ruleKey(key, reason.kind === 'rule' ? reason.index : undefined));
      return why ? unknown(why) : answer;
    },
  };
}

/** The SDK takes a context with no `kind` for the older form of a user, and drops the attributes outside `custom`. */
function asTheSdkTakesIt(context: JsonObject): JsonObject {
  const { kind, key, ...custom } = context;
  return kind === undefined ? { key, custom } : context;
}

function digest(text: string, hashes: SdkData['hashes'], chooser: BucketChooser): string {
  const [prefix = '', hash] = [...hashes].find(([each]) => text.startsWith(`${each}.`)) ?? [];
  const bucket = hash && chooser({ ...hash, id: text, value: text.slice(prefix.length + 1) });
  if (bucket === undefined) return createHash('sha1').update(text).digest('hex');
  return Math.floor(bucket * 16 ** DIGITS)
    .toString(16)
    .padStart(DIGITS, '0');
}

/** Its platform has no way to send a request, so it cannot open a connection. */
function offlineClient(data: Pick<SdkData, 'flags' | 'segments'>, sha1: (text: string) => string): LDClientImpl {
  const { flags, segments } = reviveFullPayload(data);
  const hasher = (text: string): Hasher => ({
    update(more) {
      text += more;
      return this;
    },
    digest: () => sha1(text),
  });
  const host = {
    info: { platformData: () => ({}), sdkData: () => ({}) },
    crypto: { createHash: () => hasher('') },
  };
  const options: LDOptions = {
    sendEvents: false,
    logger: { error: ignore, warn: ignore, info: ignore, debug: ignore },
    updateProcessor: (_context: unknown, store: Store, ready: () => void) => ({
      start: () => store.init({ features: flags, segments }, ready),
      stop: ignore,
      close: ignore,
    }),
  };
  return new LDClientImpl('offline', host, options, {
    onError: ignore,
    onFailed: ignore,
    onReady: ignore,
    onUpdate: ignore,
    hasEventListeners: () => false,
  });
}

interface Store {
  init(data: object, done: () => void): void;
}

function answerOf({ value, reason }: Detail): Answer {
  return { variation: typeof value === 'string' ? value : undefined, reason: reasonOf(reason) };
}

function reasonOf({ kind, ruleId, prerequisiteKey, errorKind }: Detail['reason']): Reason {
  if (kind === 'OFF') return { kind: 'off' };
  if (kind === 'TARGET_MATCH') return { kind: 'target' };
  if (kind === 'RULE_MATCH') return { kind: 'rule', index: Number(ruleId) };
  if (kind === 'FALLTHROUGH') return { kind: 'fallthrough' };
  if (kind === 'PREREQUISITE_FAILED') return { kind: 'prerequisite', flag: prerequisiteKey };
  if (errorKind === 'FLAG_NOT_FOUND') return { kind: 'absent' };
  const why =
    errorKind === 'USER_NOT_SPECIFIED'
      ? say`the SDK refuses the context, which needs a key and a valid kind`
      : say`the SDK finds the flag malformed`;
  return { kind: 'error', why };
}

export const sdk: Sdk = {
  servesOffVariation: true,
  hidesMembers({ native }, environment) {
    const wire = own(native as WireSegments, environment);
    return wire !== undefined && isOpaque(wire);
  },
  load,
  offlineFile,
};
