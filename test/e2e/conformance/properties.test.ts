// One suite for every provider. After each apply, the vendor's raw JSON matches the files and a second plan is empty.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { GUARDS } from '../../../src/plan/types.ts';
import { git, temporaryFolder } from '../../support/git.ts';
import { createProject, Project } from '../../support/project.ts';
import { expectGrowthBookToHold } from './growthbook-oracle.ts';
import { meaningOf, rawState, seedOf } from './launchdarkly-oracle.ts';
import { ENVIRONMENTS, projects, runs } from './states.ts';

const OVERWRITE = { revertDrift: true, allow: GUARDS };

/** Another checkout with a ledger of its own. To the project, what it applies is an edit in the UI. */
function outsider(project) {
  const other = new Project({ ...project, dir: temporaryFolder() });
  other.token = 'ui';
  git(other.dir, 'init', '-q');
  other.write({ 'flagplan.yaml': project.read('flagplan.yaml') });
  return other;
}

const PROVIDERS = [
  {
    provider: 'launchdarkly',
    rich: true,
    startAt: (documents) => createProject({ seed: seedOf(documents), removeVariation: 'cascade' }),
    expectToHold: async (project, documents) =>
      expect(meaningOf(await rawState(project))).toEqual(meaningOf(seedOf(documents))),
  },
  {
    provider: 'growthbook',
    rich: false,
    async startAt(documents) {
      const project = await createProject({ provider: 'growthbook' });
      await outsider(project).merge({ 'all.yaml': documents });
      return project;
    },
    expectToHold: expectGrowthBookToHold,
  },
];

describe.each(PROVIDERS)('$provider', ({ rich, startAt, expectToHold }) => {
  const states = projects({ rich });

  test(
    'from any live state to any declared state',
    () =>
      fc.assert(
        fc.asyncProperty(
          states,
          fc.boolean(),
          fc.array(states, { minLength: 3, maxLength: 3 }),
          async (start, empty, [first, theirs, second]) => {
            const project = await startAt(empty ? [] : start);
            await project.merge({ 'all.yaml': first }, OVERWRITE);
            await expectToHold(project, first);
            await project.expectInSync();

            // Now with a ledger, and with live and the files both moved away from it.
            await outsider(project).merge({ 'all.yaml': theirs }, OVERWRITE);
            await project.merge({ 'all.yaml': second }, OVERWRITE);
            await expectToHold(project, second);
            await project.expectInSync();
          },
        ),
        runs(4),
      ),
    0,
  );

  test(
    'an edit in the UI and an edit of other fields in the files both survive',
    () =>
      fc.assert(
        fc.asyncProperty(
          states,
          states,
          fc.infiniteStream(fc.constantFrom('ui', 'file', 'nobody')),
          async (base, other, editors) => {
            const { ui, file, both } = splitEdits(base, other, editors);
            const project = await startAt(base);
            await project.merge({ 'all.yaml': base });
            await outsider(project).merge({ 'all.yaml': ui }, OVERWRITE);
            await project.merge({ 'all.yaml': file });
            await expectToHold(project, both);
            expect((await project.plan()).steps).toEqual([]);
          },
        ),
        runs(4),
      ),
    0,
  );
});

/** Hands each field to the UI, to the files or to nobody, to be given the value that it has in `other`. */
function splitEdits(base, other, editors) {
  const [ui, file, both] = [0, 1, 2].map(() => structuredClone(base));
  base.forEach((document, index) => {
    const names = (document.variations ?? []).map(({ name }) => name);
    const usable = (value) =>
      (JSON.stringify(value).match(/"v\d"/g) ?? []).every((name) => names.includes(JSON.parse(name)));
    const edit = (scopes, fields) => {
      const at = (documents, scope) => (scope ? documents[index].environments[scope] : documents[index]);
      const editor = editors.next().value;
      if (editor === 'nobody' || !scopes.every((scope) => fields.every((field) => usable(at(other, scope)[field]))))
        return;
      for (const documents of [both, editor === 'ui' ? ui : file]) {
        for (const scope of scopes) for (const field of fields) at(documents, scope)[field] = at(other, scope)[field];
      }
    };
    for (const field of ['name', 'description', 'tags', 'temporary', 'defaults'])
      if (field in document) edit([undefined], [field]);
    // GrowthBook has one list of prerequisites for all environments, and no vendor takes a key on both sides of a segment.
    if (document.kind === 'Flag') edit(ENVIRONMENTS, ['prerequisites']);
    const groups =
      document.kind === 'Flag'
        ? [['enabled'], ['targets'], ['rules'], ['fallthrough'], ['offVariation']]
        : [['included', 'excluded'], ['rules']];
    for (const scope of ENVIRONMENTS)
      for (const fields of groups) if (fields[0] in document.environments[scope]) edit([scope], fields);
  });
  return { ui, file, both };
}
