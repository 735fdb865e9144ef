// Attributes, fact tables and the like belong to the organisation, and list by id the projects that they are for. A
// file names a project as flagplan.yaml does, or by its name or id.
import { isList, type Json, type JsonObject, without } from '../../model/json.ts';
import type { Resource } from '../../model/resource.ts';
import { listed, say, type Sentence } from '../../model/sentence.ts';
import type { Edit } from '../provider.ts';
import type { Session } from './session.ts';

interface Scoped {
  /** None means all. */
  readonly projects?: readonly string[];
}

export class ProjectScope {
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Those that this project can use. */
  async ours<T extends Scoped>(all: readonly T[]): Promise<T[]> {
    const { id } = await this.#session.project();
    return all.filter(({ projects }) => !projects?.length || projects.includes(id));
  }

  /** The `projects` field of a live resource, spelled as its file spells it. */
  async decode(kind: string, key: string, { projects = [] }: Scoped): Promise<{ projects: string[] }> {
    const [{ id: ours, names }, hints] = await Promise.all([this.#session.project(), this.#session.hints(kind)]);
    const spelled = hints(key).flatMap(({ fields }: Resource) => textsIn(fields.projects));
    const idOf = await this.#resolver();
    const spell = (id: string): string =>
      [...spelled, ...(id === ours ? [this.#session.connection.project] : []), names.get(id) ?? id].find(
        (name) => idOf(name) === id,
      ) ?? id;
    return { projects: projects.map(spell) };
  }

  /** A body with ids under `projects`. A word that names no project is the id of one that this key cannot see. */
  async encode(body: JsonObject): Promise<JsonObject> {
    if (body.projects === undefined) return body;
    const idOf = await this.#resolver();
    return { ...body, projects: textsIn(body.projects).map((name) => idOf(name) ?? name) };
  }

  async refusal({ changes }: Edit): Promise<Sentence | undefined> {
    const idOf = await this.#resolver();
    const added = changes.flatMap(({ field, before, after }) =>
      field === 'projects' ? without(textsIn(after), textsIn(before)) : [],
    );
    const unknown = added.filter((name) => idOf(name) === undefined);
    if (unknown.length === 0) return undefined;
    return say`Under projects, ${listed(unknown)} is not the name or id of exactly one project that this key can see. Correct it, or give the project's id.`;
  }

  async #resolver(): Promise<(name: string) => string | undefined> {
    const { id: ours, names } = await this.#session.project();
    return (name) => {
      if (name === this.#session.connection.project) return ours;
      if (names.has(name)) return name;
      const [only, ...others] = [...names].filter(([, each]) => each === name);
      return others.length === 0 ? only?.[0] : undefined;
    };
  }
}

function textsIn(value: Json | undefined): string[] {
  return isList(value) ? value.filter((item) => typeof item === 'string') : [];
}
