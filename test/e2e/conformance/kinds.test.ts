// Every kind goes through the same steps at every vendor that has it. What the vendor then holds is read by plain HTTP,
// never through an adapter. A new kind needs only an entry in samples/.
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { importResources, pull } from '../../../src/index.ts';
import { KINDS } from '../../../src/kinds/index.ts';
import { git, temporaryFolder } from '../../support/git.ts';
import { blocks, createProject, Project } from '../../support/project.ts';
import { FILE, SAMPLES, samplesOf, VENDORS } from './samples.ts';

const SENSITIVE = { allow: ['sensitive'] };

/** Applies a document while the first write loses its reply, and applies again if that leaves anything undone. */
async function mergeLosingReply(project, document, options = SENSITIVE) {
  let isLost = false;
  project.sandbox.intercept(({ method }) => {
    if (method === 'GET' || isLost) return undefined;
    isLost = true;
    return { kind: 'lost-reply' };
  });
  project.commit({ [FILE]: document });
  // Waits are in proportion to the timeout.
  const { outcomes } = await project.apply({ ...options, timeoutMs: 4000 });
  expect(isLost).toBe(true);
  if (outcomes.some(({ status }) => status !== 'applied')) await project.merge({}, options);
}

describe.each(VENDORS)('$title', (vendor) => {
  describe.each(samplesOf(vendor))('$name', (each) => {
    const { sample, first, second, address, cannotCreate, isFixed, start, startReady, expectHeld, expectRemoved } =
      each;

    async function expectDriftKept(project) {
      const { writes, result } = await project.during(() => project.apply());
      expect(writes).toEqual([]);
      expect(result.plan.drift.length).toBeGreaterThan(0);
      for (const drift of result.plan.drift) expect(`${drift.address}/`).toContain(`${address}/`);
    }

    /** Imports into another repository, which has no ledger. */
    async function expectImported(project, document) {
      const newcomer = new Project({ ...project, dir: temporaryFolder() });
      git(newcomer.dir, 'init', '-q');
      newcomer.write({ 'flagplan.yaml': project.read('flagplan.yaml') });
      const { imported } = await importResources({ ...newcomer.options, only: [address] });
      expect(imported.map((each) => each.address)).toEqual([address]);
      expect(parse(newcomer.read(imported[0].file))).toMatchObject(document);
      await newcomer.expectInSync();
    }

    async function expectUpdateRefused(project, document) {
      project.commit({ [FILE]: document });
      const { writes, result } = await project.during(() => project.apply());
      expect(new Set(blocks(result.plan))).toEqual(new Set([`${address}: refused`]));
      expect(writes).toEqual([]);
    }

    const creation = cannotCreate ? 'is adopted' : 'is created';
    const update = isFixed ? 'refuses an update' : 'is updated';

    test(`${creation}, drifts, is pulled and imported, ${update} and is removed`, async () => {
      const project = await startReady();
      await project.merge({ [FILE]: first }, SENSITIVE);
      await expectHeld(project, 0);
      await project.expectInSync();

      await sample.edit(project, ...(await sample.read(project)));
      await expectDriftKept(project);
      await pull(project.options);
      expect(parse(project.read(FILE))).toEqual(second);
      expect((await project.during(() => project.merge())).writes).toEqual([]);
      await expectImported(project, sample.imported ?? second);
      await expectHeld(project, 1);

      if (isFixed) {
        await expectUpdateRefused(project, first);
      } else {
        await project.merge({ [FILE]: first }, SENSITIVE);
        await expectHeld(project, 0);
        await project.expectInSync();
      }

      await project.merge({ [FILE]: null }, { allow: ['delete'] });
      await expectRemoved(project);
    });

    test('ends as declared, with no second copy, when the first reply of each apply is lost', async () => {
      const project = await startReady();
      await (cannotCreate ? project.merge({ [FILE]: first }) : mergeLosingReply(project, first));
      await expectHeld(project, 0);
      if (!isFixed) {
        await mergeLosingReply(project, second);
        await expectHeld(project, 1);
      }
      if (each.isPermanent) return;
      await mergeLosingReply(project, null, { allow: ['delete'] });
      await expectRemoved(project);
    });

    if (cannotCreate) {
      test('cannot be created, and the plan says what to do instead', async () => {
        const project = await start();
        const { result, writes } = await project.during(() => project.merge({ [FILE]: first }));
        expect(writes).toEqual([]);
        expect(result.plan.notes).toMatchObject([
          { address, message: { text: expect.stringContaining(cannotCreate) } },
        ]);
        expect(await sample.read(project)).toEqual([]);
      });
    }
  });

  test('refuses a file of each kind that it lacks', async () => {
    const project = await createProject({ provider: vendor.name });
    const lacking = KINDS.map(({ name }) => name).filter((name) => !vendor.kinds.includes(name));
    project.write(Object.fromEntries(lacking.map((name) => [`${name}.yaml`, SAMPLES[name].documents[0]])));
    const { diagnostics } = await project.plan().catch((error) => error);
    const refusals = diagnostics.filter(
      ({ severity, message }) => severity === 'error' && message.includes(vendor.title),
    );
    expect(new Set(refusals.map(({ place }) => place.file))).toEqual(new Set(lacking.map((name) => `${name}.yaml`)));
  });
});
