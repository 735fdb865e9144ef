// A data source's id differs between installations, so a file can give its name.
import { once } from '../../model/memo.ts';
import { listed, say } from '../../model/sentence.ts';
import { Refusal } from '../errors.ts';
import { path } from '../http/index.ts';
import { readList } from './api.ts';
import type { Session } from './session.ts';

export interface DataSource {
  readonly id: string;
  readonly name: string;
  readonly identifierTypes?: readonly { readonly id: string }[];
}

export class DataSources {
  readonly #all: () => Promise<DataSource[]>;

  constructor({ http }: Session) {
    const list = { path: path`/api/v1/data-sources`, name: 'dataSources' };
    this.#all = once(() => readList<DataSource>(http, list, ({ id }) => id));
  }

  /** The one with this id or, failing that, the only one with this name. */
  async find(nameOrId: string): Promise<DataSource | undefined> {
    const all = await this.#all();
    const [named, ...namesakes] = all.filter(({ name }) => name === nameOrId);
    return all.find(({ id }) => id === nameOrId) ?? (namesakes.length === 0 ? named : undefined);
  }

  /** What a file calls the data source with this id: what it says already if that is right, or else the name. */
  async spell(id: string, written: string | undefined): Promise<string> {
    for (const word of [written, (await this.find(id))?.name]) {
      if (word !== undefined && (await this.find(word))?.id === id) return word;
    }
    return id;
  }

  /** Like `find`, but it throws a refusal that lists the choices. */
  async require(nameOrId: string): Promise<DataSource> {
    const found = await this.find(nameOrId);
    if (found) return found;
    const choices = (await this.#all()).map(({ id, name }) => say`${name} (${id})`);
    throw new Refusal(
      choices.length === 0
        ? say`GrowthBook has no data source, and its API cannot add one. Connect ${nameOrId} in GrowthBook first.`
        : say`${nameOrId} is not the name or id of exactly one data source. Use one of ${listed(choices)}.`,
    );
  }
}
