// What GrowthBook itself would refuse in a feature, found while planning so that an accepted plan can be applied.
import { once } from '../../../model/memo.ts';
import { listed, plain, say, type Sentence } from '../../../model/sentence.ts';
import { Refusal, unlessItFails } from '../../errors.ts';
import { path, type Request } from '../../http/index.ts';
import { extendsFault } from '../constants.ts';
import type { Feature, FeatureRevision } from '../native.ts';
import type { Session } from '../session.ts';
import { readValue, storedValues } from '../values.ts';

export const LONGEST_DESCRIPTION = 10_000;
const LARGEST_REQUEST_BYTES = 2 * 1024 * 1024;

interface CustomField {
  readonly name: string;
  readonly required?: boolean;
  readonly sections?: readonly string[];
}

interface RampSchedule {
  readonly name: string;
  readonly status: string;
  readonly lockdownConfig?: { readonly mode: string };
}

export function vetSize(requests: readonly Request[]): void {
  if (requests.some(({ body = '' }) => Buffer.byteLength(JSON.stringify(body)) > LARGEST_REQUEST_BYTES)) {
    throw new Refusal(
      say`GrowthBook takes requests of up to 2 MB, and this one is larger. Move long lists of keys into segments, or shorten the values.`,
    );
  }
}

function vetDescriptions(before: Feature | undefined, after: Feature): void {
  const descriptionsOf = ({ description, rules }: Feature): string[] => [
    description,
    ...rules.map((rule) => rule.description ?? ''),
  ];
  const stored = before ? descriptionsOf(before) : [];
  const long = descriptionsOf(after).find((text) => text.length > LONGEST_DESCRIPTION && !stored.includes(text));
  if (long === undefined) return;
  const whose = plain(long === after.description ? 'The' : "A rule's");
  throw new Refusal(
    say`${whose} description has ${long.length} characters, and GrowthBook takes up to ${LONGEST_DESCRIPTION}. Shorten it.`,
  );
}

/** A read that fails finds no limit, and the write then gets GrowthBook's own refusal. */
export class FeatureLimits {
  readonly #session: Session;
  readonly #requiredFields = once(async () => {
    const { id } = await this.#session.project();
    const read = this.#session.http.get<CustomField[]>(path`/api/v1/custom-fields`, { projectId: id });
    return ((await unlessItFails(read)) ?? []).filter((each) => each.required && each.sections?.includes('feature'));
  });

  constructor(session: Session) {
    this.#session = session;
  }

  /** Throws a `Refusal` for a feature that GrowthBook would not store. `before` is absent for a new one. */
  async vet(before: Feature | undefined, after: Feature): Promise<void> {
    vetDescriptions(before, after);
    const stored = before ? storedValues(before) : [];
    const values = storedValues(after).filter((text) => !stored.includes(text));
    for (const text of after.valueType === 'json' ? values : []) {
      const fault = extendsFault(readValue('json', text));
      if (fault) throw new Refusal(say`GrowthBook refuses one of the values: ${fault}`);
    }
    if (!before) await this.#vetRequiredFields();
    else if (values.length > 0 && after.valueType !== 'boolean') await this.#vetAgainstSchema(before, values);
  }

  /** Warns of a running ramp that locks the feature. Whether this key may pass the lock cannot be read. */
  async rampLocks({ id, rules }: Feature): Promise<Sentence[]> {
    if (!rules.some(({ rampScheduleId }) => rampScheduleId)) return [];
    const query = { featureId: id, status: 'running' };
    const read = this.#session.http.get<{ rampSchedules: RampSchedule[] }>(path`/api/v1/ramp-schedules`, query);
    return ((await unlessItFails(read))?.rampSchedules ?? [])
      .filter(({ lockdownConfig }) => lockdownConfig?.mode === 'locked')
      .map(
        ({ name }) =>
          say`The ramp ${name} locks the feature, so GrowthBook refuses this change unless the key may bypass approvals. Pause the ramp first.`,
      );
  }

  async #vetRequiredFields(): Promise<void> {
    const names = (await this.#requiredFields()).map(({ name }) => name);
    if (names.length === 0) return;
    throw new Refusal(
      say`The organisation requires ${listed(names)} of every new feature, and a file cannot set a custom field. Create the feature in GrowthBook, and then import it.`,
    );
  }

  /** Only a revision shows a feature's JSON schema. */
  async #vetAgainstSchema({ id, revision, valueType }: Feature, values: readonly string[]): Promise<void> {
    if (!revision) return;
    const route = path`/api/v2/features/${id}/revisions/${String(revision.version)}`;
    const reply = await unlessItFails(this.#session.http.get<{ revision: FeatureRevision }>(route));
    const jsonSchema = reply?.revision.metadata?.jsonSchema;
    if (!jsonSchema?.enabled || jsonSchema.schemaType !== 'schema') return;
    const { vetValues } = await import('./json-schema.ts');
    vetValues(
      values.map((text) => readValue(valueType, text)),
      jsonSchema.schema,
    );
  }
}
