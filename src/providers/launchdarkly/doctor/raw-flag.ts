import type { Json } from '../../../model/json.ts';
import { VendorError } from '../../errors.ts';
import type { Path } from '../../http/index.ts';
import type { Scratch } from '../../inspector.ts';
import { api } from '../api.ts';
import { flagPath, type WireFlag, type WireFlagEnvironment } from '../flags/wire.ts';
import { type Instruction, requestOf } from '../patch.ts';
import type { Session } from '../session.ts';

/** One scratch flag in one environment, read and written with none of flagplan's own logic. */
export class RawFlag {
  readonly key: string;
  readonly environment: string;
  readonly path: Path;
  readonly #session: Session;

  constructor(session: Session, key: string, environment: string) {
    this.#session = session;
    this.key = key;
    this.environment = environment;
    this.path = flagPath(session.project, key);
  }

  static async create(
    session: Session,
    scratch: Scratch,
    name: string,
    values: Json[] = [true, false],
  ): Promise<RawFlag> {
    const key = scratch.keyFor(name);
    const body = { key, name: key, variations: values.map((value) => ({ value })) };
    await session.http.write({ method: 'POST', path: api`/flags/${session.project}`, body });
    return new RawFlag(session, key, scratch.environment);
  }

  read(): Promise<WireFlag> {
    return this.#session.http.get<WireFlag>(this.path, { env: this.environment });
  }

  async targeting(): Promise<WireFlagEnvironment> {
    const targeting = (await this.read()).environments?.[this.environment];
    if (!targeting)
      throw new VendorError(`LaunchDarkly shows ${this.key} without the environment ${this.environment}.`);
    return targeting;
  }

  async variationIds(): Promise<string[]> {
    return (await this.read()).variations.map(({ _id = '' }) => _id);
  }

  async instruct(...instructions: Instruction[]): Promise<void> {
    await this.#session.http.write(requestOf({ path: this.path, environment: this.environment, instructions }));
  }
}

/** Whether LaunchDarkly takes a write. Only a refusal of its content counts as no. */
export function isAccepted(write: Promise<unknown>): Promise<boolean> {
  return write.then(
    () => true,
    (error: unknown) => {
      if (error instanceof VendorError && [400, 409, 422].includes(error.status ?? 0)) return false;
      throw error;
    },
  );
}
