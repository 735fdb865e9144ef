import { onTestFinished } from 'vitest';
import { addressOf } from '../../../src/model/address.ts';
import { applyChanges, type Change, itemsOf, specOf, valuesShown } from '../../../src/model/change.ts';
import { same } from '../../../src/model/fields.ts';
import { kindNamed } from '../../../src/kinds/index.ts';
import { fieldsOf } from '../../../src/model/resource.ts';
import { launchDarkly } from '../../../src/providers/launchdarkly/index.ts';
import type { Connection, Edit } from '../../../src/providers/provider.ts';
import type { SandboxOptions } from '../../../src/sandbox/index.ts';
import { open } from '../../sandbox/launchdarkly/support.ts';

export const ENVIRONMENTS = ['staging', 'production'];
export const CONTEXT = { comment: 'Because', abortIfDelayed: false };

export const ref = (value: unknown) => JSON.stringify(value);
export const serve = (value: unknown) => ({ variation: ref(value) });
export const when = (attribute: string, ...values: unknown[]) => ({ attribute, contextKind: 'user', op: 'in', values });
export const user = (key: string, more = {}) => ({ contextKind: 'user', key, ...more });

/** The changes that give one scope of `live` these fields. */
function changesTo(kindName: string, live: any, environment: string | undefined, fields: any): Change[] {
  return Object.entries<any>(fields).flatMap(([field, after]): Change[] => {
    const spec = specOf(kindNamed(kindName), { environment, field });
    const before = fieldsOf(live, environment)?.[field];
    if (spec.shape === 'value') return live && same(spec, before, after) ? [] : [{ environment, field, before, after }];
    const [had, has] = [itemsOf(spec, before), itemsOf(spec, after)];
    return [...new Set([...had.keys(), ...has.keys()])]
      .filter((item) => !same(spec, had.get(item), has.get(item)))
      .map((item) => ({ environment, field, item, before: had.get(item), after: has.get(item) }));
  });
}

/** A provider connected to a sandbox of its own, with shorthands for edits. */
export async function connected(options: Omit<SandboxOptions, 'provider'> = {}, connection: Partial<Connection> = {}) {
  const opened = await open(options);
  const { sandbox } = opened;
  const provider = await launchDarkly.connect({
    origin: sandbox.url,
    token: 'writer-token',
    access: 'write',
    project: 'demo',
    environments: ENVIRONMENTS,
    approvals: { notify: { members: [], teams: [] }, bypass: false },
    hints: Promise.resolve([]),
    timeoutMs: 5000,
    ...connection,
  });
  onTestFinished(() => provider.close());

  async function read(address: string): Promise<any> {
    const [kind, key] = address.split('/') as [string, string];
    return (await provider.adapter(kind).get([key], ENVIRONMENTS))[0];
  }

  /** `fields` holds the new values, or makes them from the live ones. With `exists`, it creates or deletes. */
  async function edit(address: string, fields: any, more: Partial<Edit> = {}): Promise<Edit> {
    const [kind, key, environment] = address.split('/') as [string, string, string?];
    const live = await read(address);
    const wanted = typeof fields === 'function' ? fields(fieldsOf(live, environment)) : fields;
    const changes = more.changes ?? changesTo(kind, live, environment, wanted);
    const target = applyChanges(kindNamed(kind), live ?? { kind, key, fields: {}, environments: {} }, changes);
    const action = wanted.exists === undefined ? 'update' : wanted.exists ? 'create' : 'remove';
    return {
      id: address,
      address: addressOf({ kind, key }, environment),
      action,
      phase: 'update',
      changes,
      live,
      target,
      ...more,
    };
  }

  const adapterOf = ({ address }: Edit) => provider.adapter(address.split('/')[0]!);

  async function review(...args: Parameters<typeof edit>) {
    const planned = await edit(...args);
    return adapterOf(planned).preview(planned);
  }

  /** Writes, and fails unless an applied write's reply shows every change. */
  async function write(...args: Parameters<typeof edit>) {
    const planned = await edit(...args);
    const from = sandbox.requests.length;
    const written = await adapterOf(planned).write(planned, CONTEXT);
    if (written.status === 'applied') {
      const kind = kindNamed(planned.address.split('/')[0]!);
      const missed = [...valuesShown(kind, written.live, planned.changes)].filter(([, shown]) => shown !== 'after');
      if (missed.length > 0) throw new Error(`The reply ${ref(written.live?.environments)} lacks ${ref(missed)}`);
    }
    const sent: any[] = sandbox.requests.slice(from).filter(({ method }) => method !== 'GET');
    const instructions: any[] = sent.flatMap(({ body }) => body?.instructions ?? []);
    return { written: written as any, sent, instructions, kinds: instructions.map(({ kind }) => kind) };
  }

  return { ...opened, provider, read, edit, review, write };
}
