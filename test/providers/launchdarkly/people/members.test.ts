import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { planText } from '../../../../src/index.ts';
import { blocks, createProject, sentences, statuses } from '../../../support/project.ts';
import {
  emails,
  failures,
  member,
  numbered,
  rawMember,
  refusals,
  role,
  routes,
  storedMembers,
  storedRoles,
  team,
} from './support.ts';

/** Stands before the sandbox, for replies that it never gives. `answer` returns a body, or nothing to pass on. */
async function inFrontOf(project, answer) {
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const [sent, own] = [await buffer(request), answer(method, decodeURIComponent(url))];
    const reply = own
      ? Response.json(own)
      : await fetch(project.sandbox.url + url, {
          method,
          headers: headers as any,
          body: sent.length ? sent : undefined,
        });
    response.writeHead(reply.status, { 'content-type': 'application/json' }).end(await reply.text());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { baseUrl: `http://127.0.0.1:${(server.address() as any).port}` };
}

describe('invitations', () => {
  test('120 new members cost 3 requests and their team 1, and a second apply costs no write', async () => {
    const project = await createProject({ seed: { teams: [{ key: 'all', name: 'All' }] } });
    await project.merge({ 'team.yaml': team('all', { members: [] }) });
    const names = numbered('new', 120);
    const files = {
      'members.yaml': names.map((name) => member(name, { role: 'writer', roleAttributes: { desk: name } })),
      'team.yaml': team('all', { members: emails(...names) }),
    };
    const { writes, requests } = await project.during(() => project.merge(files));
    expect(routes(writes)).toEqual(['POST /members', 'POST /members', 'POST /members', 'PATCH /teams/all']);
    expect(writes.slice(0, 3).map(({ body }) => body.length)).toEqual([50, 50, 20]);
    expect(requests.length).toBeLessThan(31);
    expect(routes(requests).filter((route) => route === 'GET /auditlog')).toHaveLength(1);
    expect(routes(requests)).not.toContain('GET /approval-requests');
    expect(await rawMember(project, 'new219')).toMatchObject({
      role: 'writer',
      roleAttributes: { desk: ['new219'] },
      teams: [{ key: 'all' }],
      _pendingInvite: true,
    });
    expect((await project.during(() => project.apply())).writes).toEqual([]);
    await project.expectInSync();
  });

  test('the plan says that an e-mail will be sent, and puts gains of admin rights first', async () => {
    const project = await createProject();
    await project.merge({ 'bo.yaml': member('bo', { role: 'writer' }) });
    project.commit({ 'abe.yaml': member('abe'), 'bo.yaml': member('bo', { role: 'admin' }) });
    project.commit({ 'zed.yaml': member('zed', { role: 'admin' }) });
    const plan = await project.plan();
    expect(sentences(plan.steps)).toEqual([
      'member/abe@example.com: is invited: an e-mail will be sent to abe@example.com',
      'member/bo@example.com: the role goes from writer to admin, with admin rights',
      'member/zed@example.com: is invited: an e-mail will be sent to zed@example.com',
      'member/zed@example.com: role: admin, with admin rights',
    ]);
    expect(planText(plan, { colour: false })).toMatch(/member bo@[^]*member zed@[^]*member abe@/);
  });

  test('someone already invited as a reader gets the new role and no second invitation', async () => {
    const project = await createProject();
    await project.ui('POST', '/members', [{ email: 'cy@example.com', role: 'reader' }]);
    project.commit({ 'cy.yaml': { kind: 'Member', email: ' Cy@Example.COM', role: 'writer' } });
    expect(blocks(await project.plan())).toEqual(['member/cy@example.com: takeover']);
    const { writes } = await project.during(() => project.merge({}, { allow: ['takeover'] }));
    expect(routes(writes)).toEqual(['PATCH /members/ID']);
    expect(await rawMember(project, 'cy')).toMatchObject({ role: 'writer', _pendingInvite: true });
  });

  test('a member whom the email filter misses is found all the same', async () => {
    const project = await createProject();
    const fussy = await inFrontOf(project, (_, url) => url.includes('filter=email:') && { items: [], totalCount: 0 });
    project.commit({ 'ana.yaml': member('ana', { role: 'writer' }) });
    await project.expectInSync(fussy);
    project.write({ 'f.yaml': { kind: 'Flag', key: 'f', maintainer: 'bo@example.com' } });
    expect(blocks(await project.plan(fussy))).toEqual([]);
  });

  test('a maintainer who is not in the account yet is looked for once, however many flags name them', async () => {
    const project = await createProject();
    const flags = numbered('f', 20).map((key) => ({ kind: 'Flag', key, maintainer: 'new@example.com' }));
    project.write({ 'flags.yaml': flags });
    const { requests } = await project.during(() => project.plan());
    expect(routes(requests).filter((route) => route === 'GET /members')).toHaveLength(2);
  });

  test('names go into the invitation and are never a difference afterwards', async () => {
    const project = await createProject();
    await project.merge({ 'cy.yaml': member('cy', { firstName: 'Cy', lastName: 'One' }) });
    expect(await rawMember(project, 'cy')).toMatchObject({ firstName: 'Cy', lastName: 'One', role: 'reader' });
    project.commit({ 'cy.yaml': member('cy', { firstName: 'Cyril' }), 'bo.yaml': member('bo', { lastName: 'Two' }) });
    await project.expectInSync();
  });

  test('a refused address is named, and the others are invited', async () => {
    const project = await createProject({ emailsTakenElsewhere: emails('di') });
    project.commit({ 'members.yaml': ['cy', 'di', 'ed'].map((name) => member(name)) });
    const { result, writes } = await project.during(() => project.apply());
    expect(failures(result)).toEqual([
      'member/di@example.com failed: di@example.com cannot be invited: the address belongs to another LaunchDarkly account.',
    ]);
    expect(writes.map(({ body }) => body.map(({ email }) => email))).toEqual([
      emails('cy', 'di', 'ed'),
      emails('cy', 'ed'),
    ]);
    expect((await project.plan()).steps.map(({ address }) => address)).toEqual(['member/di@example.com']);
  });

  test('a refusal that names nobody is narrowed down to its address', async () => {
    const project = await createProject();
    project.sandbox.intercept(({ method, body }) =>
      method === 'POST' && body.some(({ email }) => email.startsWith('new107@'))
        ? { kind: 'error', status: 400 }
        : undefined,
    );
    project.commit({ 'members.yaml': numbered('new', 20).map((name) => member(name)) });
    expect(failures(await project.apply())).toEqual([
      expect.stringMatching(/failed: new107@example.com cannot be invited\./),
    ]);
    expect((await project.ui('GET', '/members')).totalCount).toBe(22);
  });

  test('a lost reply sends no second invitation', async () => {
    const project = await createProject();
    project.sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'lost-reply' } : undefined));
    const files = { 'members.yaml': numbered('new', 60).map((name) => member(name, { role: 'writer' })) };
    const { writes } = await project.during(() => project.merge(files));
    expect(writes.map(({ body }) => body.length)).toEqual([50, 10]);
    await project.expectInSync();
  });

  test('a seat limit gets a plain sentence, and no further request', async () => {
    const project = await createProject({ seatLimit: 60 });
    project.commit({ 'members.yaml': numbered('new', 105).map((name) => member(name)) });
    const { result, writes } = await project.during(() => project.apply());
    expect(writes).toHaveLength(2);
    expect(failures(result)).toHaveLength(55);
    expect(failures(result)[0]).toBe(
      'member/new150@example.com failed: The LaunchDarkly account has too few free seats. Add seats or remove members, and apply again.',
    );
  });
});

describe('changes', () => {
  test('custom roles are keys in files and ids on the wire, and merge one by one', async () => {
    const project = await createProject({ seed: { roles: storedRoles('a', 'b', 'c', 'd') } });
    const idOf = async (key) => (await project.ui('GET', `/roles/${key}`))._id;
    await project.merge({
      'cy.yaml': member('cy', { customRoles: ['a', 'b'], roleAttributes: { x: ['2', '1'], y: '3' } }),
    });
    const { _id } = await rawMember(project, 'cy');
    await project.ui('PATCH', `/members/${_id}`, [{ op: 'add', path: '/customRoles/0', value: await idOf('d') }]);

    const { plan } = await project.merge({
      'cy.yaml': member('cy', { customRoles: ['c', 'b'], roleAttributes: { x: ['1', '4'] } }),
    });
    expect(sentences(plan.steps)).toEqual([
      'member/cy@example.com: custom roles: c added; a removed',
      'member/cy@example.com: role attributes: x = 4 added; x = 2 removed; y = 3 removed',
    ]);
    const after = await rawMember(project, 'cy');
    expect(after.customRoles).toEqual([await idOf('d'), await idOf('b'), await idOf('c')]);
    expect(after.roleAttributes).toEqual({ x: ['1', '4'] });
    const { drift } = await project.drift();
    expect(sentences(drift)).toEqual(['member/cy@example.com: custom roles: d added']);
    expect(JSON.stringify(drift)).toContain('ana@example.com');
  });

  test('a role id that names no role stays through an edit', async () => {
    const members = [{ email: 'cy@example.com', customRoles: ['gone', 'a'] }];
    const project = await createProject({ seed: { members, roles: storedRoles('a') } });
    await project.merge({ 'cy.yaml': member('cy', { customRoles: ['a'] }) });
    await project.merge({ 'cy.yaml': member('cy', { customRoles: [] }) });
    expect((await rawMember(project, 'cy')).customRoles).toEqual(['gone']);
  });

  test('a 200 that holds errors is a failure', async () => {
    const project = await createProject();
    await project.merge({ 'bo.yaml': member('bo', { role: 'writer' }) });
    const server = await inFrontOf(project, (method) => method === 'PATCH' && { errors: [{ id: 'no such role' }] });
    project.commit({ 'bo.yaml': member('bo', { role: 'reader' }) });
    expect(failures(await project.apply(server))).toEqual([
      expect.stringMatching(/failed: .* with errors: no such role\.$/),
    ]);
  });

  test('only members that the ledger lists are removed, past the delete guard, whatever team they are in', async () => {
    const seed = { members: storedMembers('ana', 'bo'), teams: [{ key: 'ops', name: 'Ops', memberIDs: ['id-bo'] }] };
    const project = await createProject({ seed });
    await project.merge({ 'bo.yaml': member('bo') });
    project.commit({ 'bo.yaml': null });
    expect(statuses(await project.apply())).toEqual(['member/bo@example.com: blocked']);
    expect(blocks(await project.plan())).toEqual(['member/bo@example.com: delete']);
    await project.merge({}, { allow: ['delete'] });
    expect((await project.ui('GET', '/members')).items.map(({ email }) => email)).toEqual(emails('owner', 'ana'));
  });

  test('someone removed in the UI is drift, and is not invited again', async () => {
    const project = await createProject();
    await project.merge({ 'bo.yaml': member('bo', { role: 'writer' }) });
    await project.ui('DELETE', `/members/${(await rawMember(project, 'bo'))._id}`);
    const { result, writes } = await project.during(() => project.apply());
    expect([writes, sentences(result.plan.drift)]).toEqual([[], ['member/bo@example.com: was deleted']]);
  });
});

describe('refused at plan time', () => {
  test('the owner can be declared, but neither changed, removed nor replaced', async () => {
    const project = await createProject();
    project.token = 'service';
    const both = (owner, bo) => ({
      'owner.yaml': owner && member('owner', { role: owner }),
      'bo.yaml': member('bo', { role: bo }),
    });
    expect((await project.merge(both('owner', 'writer'))).outcomes).toEqual([]);
    project.commit(both('admin', 'owner'));
    expect(refusals(await project.plan())).toEqual([
      expect.stringMatching(/^member\/bo@example.com: Only LaunchDarkly's UI/),
      expect.stringMatching(/^member\/owner@example.com: This is the account's owner, whose rights/),
    ]);
    project.commit(both(null, 'writer'));
    expect(refusals(await project.plan({ allow: ['delete'] }))).toEqual([
      expect.stringMatching(/owner, who cannot be removed/),
    ]);
  });

  test.each([
    ['demoted', member('bo', { role: 'reader' })],
    ['removed', null],
  ])("the token's own member cannot be %s, except with another token", async (_, file) => {
    const project = await createProject();
    await project.merge({ 'bo.yaml': member('bo', { role: 'writer' }) });
    project.commit({ 'bo.yaml': file });
    expect(refusals(await project.plan({ token: 'as-bo' }))).toEqual([
      expect.stringMatching(/The token belongs to this member/),
    ]);
    expect(refusals(await project.plan({ token: 'service' }))).toEqual([]);
  });

  test('nothing is written that an identity provider manages', async () => {
    const project = await createProject({ scim: true });
    await project.merge({ 'people.yaml': [member('ana', { role: 'writer' }), member('bo')] });
    project.commit({ 'people.yaml': [member('ana', { role: 'reader' }), member('cy')] });
    const { result, writes } = await project.during(() => project.apply({ allow: ['delete'] }));
    expect(writes).toEqual([]);
    expect(refusals(result.plan)).toEqual(Array(3).fill(expect.stringContaining('An identity provider manages')));
  });

  test('an unknown custom role is named', async () => {
    const project = await createProject();
    project.commit({ 'people.yaml': [role('a'), member('cy', { customRoles: ['a', 'typo'] })] });
    expect(refusals(await project.plan())).toEqual([expect.stringContaining('names role typo, which does not exist')]);
  });
});

describe('requests', () => {
  test('a folder that declares no people never asks about them', async () => {
    const project = await createProject();
    project.token = 'nopeople';
    const { requests } = await project.during(async () => {
      await project.merge({ 'flag.yaml': { kind: 'Flag', key: 'f' } });
      await project.drift();
    });
    expect(routes(requests).filter((route) => /members|teams|roles/.test(route))).toEqual([]);
  });

  test('1,000 members cost 20 reads, and one of them costs one', async () => {
    const names = numbered('m', 1000);
    const project = await createProject({ seed: { members: storedMembers(...names) } });
    project.commit({ 'members.yaml': names.map((name) => member(name, { role: 'reader' })) });
    const reads = async (options) =>
      routes((await project.during(() => project.expectInSync(options))).requests).filter(
        (route) => route === 'GET /members',
      );
    expect(await reads({})).toHaveLength(20);
    expect(await reads({ only: ['member/m500@example.com'] })).toHaveLength(1);
  });
});

test('a member with a plus sign whom the filter by address misses is found by a search', async () => {
  const project = await createProject({ seed: { members: [{ email: 'ana+ci@example.com', role: 'reader' }] } });
  const nobody = { kind: 'error', status: 200, body: { items: [], totalCount: 0 } };
  project.sandbox.intercept(({ query }) => (query.get('filter')?.startsWith('email:') ? nobody : undefined));
  project.commit({ 'ana.yaml': member('ana+ci') });
  expect((await project.plan()).steps).toEqual([]);
});
