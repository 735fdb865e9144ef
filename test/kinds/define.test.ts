import { describe, expect, it } from 'vitest';
import { schemaProblems } from '../../src/files/schema/validate.ts';
import { defineKind } from '../../src/kinds/define.ts';
import { boolean, field, name, references, tags, text } from '../../src/kinds/fields.ts';
import { kindNamed, KINDS, KINDS_AS_LISTED, referrersOf } from '../../src/kinds/index.ts';
import { maintainer } from '../../src/kinds/maintainer.ts';
import { statements } from '../../src/kinds/statements.ts';
import { Cursor } from '../../src/model/cursor.ts';
import * as s from '../../src/model/schema.ts';
import { resources } from '../files/support.ts';

describe('from one declaration', () => {
  const kind = defineKind({
    name: 'pager',
    title: 'Pager',
    noun: 'pager',
    description: 'A kind for this test.',
    home: 'account',
    fields: {
      name,
      url: text('Where it sends.', { required: true }),
      on: boolean('Whether it sends.', { alwaysImported: true }),
      level: field(s.choice(['low', 'high'], 'How loud it is.'), 'low', { fixed: true }),
      tags,
      maintainer,
      teams: references({ kind: 'team' }, s.list(s.text(), 'Who is paged.')),
      filter: statements('What it reports.'),
    },
    firstInFiles: ['url'],
    firstInPlans: ['on'],
  });
  const { codec } = kind;
  const written = {
    key: 'night',
    url: 'https://example.com',
    tags: ['a', 'a'],
    maintainer: ' Ana@Example.com',
    teams: ['ops'],
    filter: [{ effect: 'allow', actions: '*', resources: ['proj/*'] }],
  };
  const decoded = codec.decode(written, { at: new Cursor() });

  it.each([
    [{}, []],
    [{ ignore: ['level'], 'x-anchors': 1 }, []],
    [{ url: undefined }, ['"url" is missing.']],
    [{ level: 'loud' }, ['"level" cannot be "loud".']],
    [{ colour: 'red' }, ['Unknown field "colour".']],
    [{ ignore: ['key'] }, ['An item of "ignore" cannot be "key".']],
  ])('the schema judges %j', (edit, messages) => {
    const problems = schemaProblems(codec.schema, { kind: 'Pager', ...written, ...edit });
    expect(problems.map(({ message }) => message)).toEqual(messages);
  });

  it('the codec decodes the fields that are written, and no others', () => {
    expect(decoded).toStrictEqual({
      kind: 'pager',
      key: 'night',
      fields: {
        url: 'https://example.com',
        tags: ['a'],
        maintainer: { member: 'ana@example.com' },
        teams: ['ops'],
        filter: [{ effect: 'allow', actions: ['*'], resources: ['proj/*'] }],
      },
      environments: {},
    });
  });

  it("a field's fault is reported at its place", () => {
    const at = new Cursor();
    codec.decode({ ...written, filter: [{ effect: 'deny', resources: '*' }] }, { at });
    expect(at.problems).toMatchObject([{ path: ['filter', 0], message: 'The statement names no actions.' }]);
  });

  it('the codec keeps the spelling of a document that it edits', () => {
    expect(codec.encode(decoded, { previous: written }).filter).toEqual(written.filter);
    expect(codec.encode(decoded, {}).filter[0].actions).toEqual(['*']);
  });

  it('import leaves out empty fields, unless they are required or always imported', () => {
    const fields = kind.emptyFields('night');
    expect(fields).toEqual({
      name: 'night',
      url: '',
      on: false,
      level: 'low',
      tags: [],
      maintainer: null,
      teams: [],
      filter: [],
    });
    expect(codec.omitDefaults({ ...decoded, fields }).fields).toEqual({ url: '', on: false, filter: [] });
  });

  it('files and plans each have their order', () => {
    const document = codec.encode({ ...decoded, fields: kind.emptyFields('night') }, {});
    expect(Object.keys(document).slice(0, 5)).toEqual(['key', 'url', 'name', 'on', 'level']);
    expect(Object.keys(kind.fields).slice(0, 4)).toEqual(['on', 'name', 'url', 'level']);
  });

  it('references follow from the fields', () => {
    expect(kind.references(decoded)).toEqual([
      { from: { field: 'maintainer' }, to: 'member/ana@example.com', weak: true },
      { from: { field: 'teams' }, to: 'team/ops' },
    ]);
  });
});

it("import leaves a synced team's name and members to the identity provider", () => {
  const fields = { synced: true, name: 'Ops', members: ['ana@example.com'], description: 'On call' };
  const { codec } = kindNamed('team');
  const team = codec.omitDefaults({ kind: 'team', key: 'ops', fields, environments: {} });
  expect(codec.encode(team, {})).toEqual({ key: 'ops', description: 'On call' });
});

describe('the list of kinds', () => {
  it('is written in an order in which nothing comes before what it refers to', () => {
    const order = ['role', 'member', 'team', 'segment', 'flag', 'model-config', 'ai-tool', 'ai-config'];
    expect(KINDS.map((kind) => kind.name).filter((name) => order.includes(name))).toEqual(order);
  });

  it('knows which kinds can block a removal', () => {
    expect(Object.fromEntries(KINDS_AS_LISTED.map((kind) => [kind.name, referrersOf(kind)]))).toMatchObject({
      flag: ['flag'],
      segment: ['flag', 'segment', 'ai-config'],
      'ai-config': ['ai-config', 'agent-graph'],
      'context-kind': ['flag', 'segment', 'ai-config', 'metric'],
      'model-config': ['ai-config'],
      'ai-tool': ['ai-config'],
      member: [],
      team: [],
      role: ['member', 'team'],
    });
  });

  // Flags, segments and AI configs state `refersTo` by hand, beside their own `references`.
  it.each([
    `kind: Flag
key: a
maintainer: { team: ops }
environments:
  production:
    prerequisites: [{ flag: b, serves: true }]
    rules: [{ when: [{ segment: staff }], serve: true }]`,
    `kind: Segment
key: a
rules: [{ when: [{ segment: staff }] }]`,
    `kind: AIConfig
key: a
maintainer: ana@example.com
variations: [{ key: v, modelConfig: m, tools: [t], judges: [{ key: j, samplingRate: 1 }] }]
environments:
  production:
    rules: [{ when: [{ segment: staff }], serve: v }]`,
  ])('declares every kind that a resource refers to (%#)', async (document) => {
    const [resource] = await resources(document);
    const kind = kindNamed(resource.kind);
    const found = kind.references(resource).map(({ to, weak }) => ({ kind: to.split('/')[0], weak }));
    expect(found).not.toEqual([]);
    expect(kind.refersTo).toEqual(expect.arrayContaining(found));
  });

  it("lets a team's reference to a member go when the member does", async () => {
    const [team] = await resources('{ kind: Team, key: ops, members: [ana@example.com] }');
    expect(kindNamed('team').references(team)).toEqual([
      { from: { field: 'members' }, to: 'member/ana@example.com', cascades: true },
    ]);
  });
});
