import type { SimpleKind } from '../kinds/define.ts';
import { parseAddress } from '../model/address.ts';
import { equal, type Json, type JsonObject, own } from '../model/json.ts';
import { messageOf } from '../model/problems.ts';
import type { Live, Resource } from '../model/resource.ts';
import { Refusal, VendorError } from './errors.ts';
import { path, type Path, type Request } from './http/index.ts';
import type { Mapping } from './mapping.ts';
import { shown } from './preview.ts';
import { type Adapter, type Edit, followUp, type WriteContext } from './provider.ts';

export interface RestAdapter<R extends Resource, Native> extends Adapter<R, Native> {
  /** Turns replies into live resources, for code that wraps the adapter. */
  toLive(natives: readonly Native[]): Promise<Live<R, Native>[]>;
}

/** The adapter for a simple kind, given what is particular to it at one vendor. */
export function restAdapter<R extends Resource, Native extends object>(
  kind: SimpleKind<R>,
  mapping: Mapping<R, Native>,
): RestAdapter<R, Native> {
  const { keyOf = (native) => (native as { key: string }).key, idOf = keyOf, createMany } = mapping;
  const routeOf = ({ live, target = live }: Edit<R, Native>): Path =>
    typeof mapping.path === 'function' ? mapping.path(target?.fields ?? {}) : mapping.path;
  const pathOf = (edit: Edit<R, Native>, native: Native | undefined): Path =>
    path`${routeOf(edit)}/${native ? idOf(native) : `<new ${kind.noun}>`}`;
  const vendorName = (field: string): string => own<string | undefined>(mapping.renamed, field) ?? field;
  const hasField = ([field]: readonly [string, unknown]): boolean => !mapping.lacks?.includes(field);

  /** Those of a resource's fields that pass a test, under the vendor's names. */
  function encode({ fields }: R, test: (value: Json | undefined, field: string) => boolean): JsonObject {
    const entries = Object.entries(fields).filter((entry) => hasField(entry) && test(entry[1], entry[0]));
    return Object.fromEntries(entries.map(([field, value]) => [vendorName(field), value]));
  }

  async function toLive(natives: readonly Native[]): Promise<Live<R, Native>[]> {
    for (const native of natives) mapping.onSeen?.(native);
    const more = await mapping.readMore?.(natives, keyOf);
    return natives.map((native, index) => {
      const key = keyOf(native);
      const copied = Object.entries(kind.emptyFields(key))
        .filter(hasField)
        .map(([field, empty]) => [field, own(native as JsonObject, vendorName(field)) ?? empty] as const);
      const fields = { ...Object.fromEntries(copied), ...mapping.decode?.(native), ...more?.[index] };
      const resource = { kind: kind.name, key, fields, environments: {} } as R;
      return { ...resource, revision: {}, environmentRevisions: {}, ...mapping.metadata?.(native), native };
    });
  }

  async function get(keys: readonly string[]): Promise<Live<R, Native>[]> {
    if (keys.length === 0) return [];
    if (mapping.get) return toLive(await mapping.get(keys));
    return toLive((await mapping.list()).filter((native) => keys.includes(keyOf(native))));
  }

  async function requestsFor(edit: Edit<R, Native>, comment?: string): Promise<Request[]> {
    const { live, target } = edit;
    if (!live) {
      if (!target) return [];
      const given = encode(target, (value) => value !== null && value !== '');
      if (mapping.creation) return mapping.creation(target, given);
      const body = (await mapping.create?.(target, given)) ?? { key: target.key, ...given };
      return [{ method: 'POST', path: routeOf(edit), query: mapping.query, body }];
    }
    const ofLive = { ...edit, live, path: pathOf(edit, live.native) };
    if (!target) return mapping.remove?.(ofLive) ?? [{ method: 'DELETE', path: ofLive.path }];
    const changed = encode(target, (value, field) => !kind.fields[field]?.fixed && !equal(live.fields[field], value));
    return mapping.update?.({ ...ofLive, target, changed, comment }) ?? [];
  }

  /** `native` is absent while a creation is only previewed. */
  async function requestsAfter(edit: Edit<R, Native>, native: Native | undefined): Promise<Request[]> {
    if (!edit.target || !mapping.afterwards) return [];
    return mapping.afterwards(edit, pathOf(edit, native));
  }

  /** For a preview of an update to what an earlier step creates: the edit, from a resource with no settings. */
  function afterCreation(edit: Edit<R, Native>): Edit<R, Native> {
    const { key } = parseAddress(edit.address);
    const unchanged = Object.entries(edit.target?.fields ?? {}).filter(
      ([name]) => !edit.changes.some(({ field }) => field === name),
    );
    const fields = { ...kind.emptyFields(key), ...Object.fromEntries(unchanged) };
    const resource = { kind: kind.name, key, fields, environments: {} } as R;
    return { ...edit, live: { ...resource, revision: {}, environmentRevisions: {}, native: { key } as Native } };
  }

  /** Sends requests in order, and gives the first one's reply. An error that `isHarmless` accepts is passed over. */
  async function send(
    requests: readonly Request[],
    context: WriteContext,
    isHarmless?: (error: unknown) => boolean,
  ): Promise<Native | undefined> {
    const replies = [];
    for (const [index, request] of requests.entries()) {
      try {
        replies.push(await mapping.send(request, index === 0 ? context : followUp(context)));
      } catch (error) {
        if (!isHarmless?.(error)) throw error;
      }
    }
    return replies[0];
  }

  /** The resources as writes have left them. Those whose replies do not show that are read together. */
  async function readBack(writes: readonly { edit: Edit<R, Native>; reply?: Native }[]): Promise<Live<R, Native>[]> {
    const { afterWrite = (reply, { target }) => (reply && keyOf(reply) === target?.key ? reply : undefined) } = mapping;
    const natives = await Promise.all(writes.map(async ({ edit, reply }) => afterWrite(reply, edit)));
    const unread = writes.flatMap(({ edit }, index) => (natives[index] ? [] : (edit.target?.key ?? [])));
    try {
      return [...(await toLive(natives.flatMap((native) => native ?? []))), ...(await get(unread))];
    } catch (error) {
      return failedReadBack(error);
    }
  }

  return {
    toLive,
    get,
    list: async () => (await toLive(await mapping.list())).filter(({ builtIn }) => !builtIn),

    async preview(edit) {
      const notes = mapping.notes?.(edit);
      const refusal = await mapping.refusal?.(edit, 'preview');
      if (refusal) return { requests: [], refusal, notes };
      const known = edit.live || edit.action === 'create' ? edit : afterCreation(edit);
      const requests = [...(await requestsFor(known)), ...(await requestsAfter(known, known.live?.native))];
      return { requests: requests.map(shown), notes };
    },

    async write(edit, context) {
      const { live, target } = edit;
      const refusal = await mapping.refusal?.(edit, 'write');
      if (refusal) throw new Refusal(refusal);
      const requests = await requestsFor(edit, context.comment);
      if (!target) {
        await send(requests, context, mapping.isGone);
        if (live) mapping.onRemoved?.(live.key);
        return { status: 'applied' };
      }
      const reply = await send(requests, context);
      const native = live?.native ?? reply;
      const following = native ? await requestsAfter(edit, native) : [];
      await send(following, requests.length === 0 ? context : followUp(context));
      if (requests.length + following.length === 0) return { status: 'applied', live };
      return { status: 'applied', live: (await readBack([{ edit, reply }]))[0] };
    },

    createMany:
      createMany &&
      (async (edits, context) => {
        const replies = await createMany(
          edits.flatMap(({ target }) => target ?? []),
          context,
        );
        const results = edits.map((edit) => ({ edit, reply: replies.get(edit.target?.key ?? '') }));
        const created = results.flatMap(({ edit, reply }) => (reply instanceof Error ? [] : { edit, reply }));
        const lives = new Map((await readBack(created)).map((live) => [live.key, live]));
        return results.map(({ edit, reply }) =>
          reply instanceof Error ? reply : { status: 'applied', live: lives.get(edit.target?.key ?? '') },
        );
      }),
  };
}

/** The read failed and not the write, so the write must not be reported as refused. */
export function failedReadBack(error: unknown): never {
  throw new VendorError(`The write could not be read back. ${messageOf(error)}`, { failure: 'unknown' });
}
