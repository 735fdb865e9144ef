import type { Member } from '../../../kinds/member.ts';
import type { Live } from '../../../model/resource.ts';
import { plain, say } from '../../../model/sentence.ts';
import { Refusal } from '../../errors.ts';
import { type HttpClient, path, type Request } from '../../http/index.ts';
import type { Adapter, Edit } from '../../provider.ts';
import { readList } from '../api.ts';
import { CANNOT_CREATE } from '../capabilities.ts';
import { previewOrRefusal, shown } from '../../preview.ts';

export interface Person {
  readonly id: string;
  readonly email: string;
  readonly globalRole: string;
  readonly environments?: readonly string[];
  readonly limitAccessByEnvironment?: boolean;
  readonly managedbyIdp?: boolean;
}

/** The server's own filter minds the case of an address, so people are always found in the whole list. */
export function readPeople(http: HttpClient): Promise<Person[]> {
  return readList<Person>(http, { path: path`/api/v1/members`, name: 'members' }, ({ id }) => id);
}

function readMember(person: Person): Live<Member, Person> {
  const key = person.email.toLowerCase();
  const fields = { role: person.globalRole };
  return { kind: 'member', key, fields, environments: {}, revision: {}, environmentRevisions: {}, native: person };
}

function personIn({ live }: Edit<Member, Person>): Person {
  if (!live) throw new Refusal(plain(CANNOT_CREATE.member));
  return live.native;
}

function requestFor(person: Person, target: Member | undefined): Request {
  const { id, email, environments = [], limitAccessByEnvironment, managedbyIdp } = person;
  if (managedbyIdp) throw new Refusal(say`An identity provider manages ${email}, so make this change there.`);
  if (!target) return { method: 'DELETE', path: path`/api/v1/members/${id}` };
  // The server limits a role to some environments exactly when the request lists some.
  if (limitAccessByEnvironment && environments.length === 0) {
    throw new Refusal(
      say`${email} has access to no environment, and a change of role would lift that. Make it in GrowthBook.`,
    );
  }
  const member = { role: target.fields.role, ...(limitAccessByEnvironment && { environments }) };
  return { method: 'POST', path: path`/api/v1/members/${id}/role`, body: { member } };
}

export function memberAdapter(http: HttpClient): Adapter<Member, Person> {
  const list = async (): Promise<Live<Member, Person>[]> => (await readPeople(http)).map(readMember);
  return {
    list,
    get: async (keys) => (await list()).filter(({ key }) => keys.includes(key)),
    preview: (edit) => previewOrRefusal(async () => ({ requests: [shown(requestFor(personIn(edit), edit.target))] })),
    async write(edit, context) {
      const [person, { target }] = [personIn(edit), edit];
      const reply = await http.write<{ updatedMember?: { role: string } }>(requestFor(person, target), context);
      const globalRole = reply.updatedMember?.role ?? person.globalRole;
      return { status: 'applied', live: target && readMember({ ...person, globalRole }) };
    },
  };
}
