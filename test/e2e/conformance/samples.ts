// What the conformance suite and the fault matrix need to know about each kind. Each file in samples/ exports that for
// one or a few kinds, by name.
//
// `documents` are two versions of one resource. Under each vendor that has the kind:
//   read       gives the vendor's own records of the resource, as a list, so that a second copy would show
//   holds      is part of that record after each of the two documents
//   edit       turns the first version into the second, as someone in the vendor's UI would
//   seed       is what the sandbox needs at the start, if anything
//   config     adds to flagplan.yaml
//   prepare    makes in the UI what the documents refer to, where a seed cannot hold it
//   secrets    are the variables that the documents name
//   imported   is what import makes of the second version, if that is not the same
//   documents  replace the common ones, where the vendor needs other values
//   given      is a seed that holds the first version, for a kind that the vendor cannot create
import { expect } from 'vitest';
import { KINDS } from '../../../src/kinds/index.ts';
import { vendorNamed } from '../../../src/providers/index.ts';
import { createProject } from '../../support/project.ts';

export const SAMPLES = Object.assign(
  {},
  ...Object.values(import.meta.glob('./samples/*.ts', { eager: true, import: 'default' })),
);

export const FILE = 'sample.yaml';
export const VENDORS = await Promise.all((['launchdarkly', 'growthbook'] as const).map(vendorNamed));

/** One for each kind that a vendor has. */
export function samplesOf(vendor) {
  return KINDS.filter(({ name }) => vendor.kinds.includes(name)).map((kind) => sampleOf(vendor, kind));
}

function sampleOf(vendor, kind) {
  const sample = { documents: SAMPLES[kind.name]?.documents, ...SAMPLES[kind.name]?.[vendor.name] };
  const [first, second] = sample.documents ?? [];
  const cannotCreate = vendor.cannotCreate?.[kind.name];

  async function start(seed = sample.seed) {
    if (!sample.read) throw new Error(`samples/ has no sample of ${kind.name} for ${vendor.name}.`);
    const project = await createProject({
      provider: vendor.name,
      seed,
      config: { environments: ['production'], ...sample.config },
    });
    project.secrets = sample.secrets ?? {};
    await sample.prepare?.(project);
    return project;
  }

  return {
    ...{ name: kind.name, sample, first, second, cannotCreate, start },
    address: `${kind.name}/${first?.key ?? first?.email}`,
    isPermanent: kind.permanent === true,
    isFixed: Object.values<any>({ ...kind.fields, ...kind.environmentFields }).every(({ fixed }) => fixed),

    /** A project in which the vendor holds the first document or, if it can, is about to be given it. */
    startReady: () => start(cannotCreate ? sample.given : sample.seed),

    async expectHeld(project, version) {
      expect(await sample.read(project)).toMatchObject([sample.holds[version]]);
    },

    async expectRemoved(project) {
      const left = kind.permanent ? [{}] : kind.archives ? [{ archived: true }] : [];
      expect(await sample.read(project)).toMatchObject(left);
      await project.expectInSync();
    },
  };
}
