import { expect, test } from 'vitest';
import { decide } from '../../src/terraform/hand-over.ts';
import { instancesIn } from '../../src/terraform/state.ts';
import { readReferenceJson } from './support/reference-files.ts';

const folder = { project: 'shop', addressWithId: () => undefined, obstacle: () => undefined };

test("both forms of a state that Terraform wrote give the same hand-over, which leaves only the other project's", () => {
  const [fromFile, fromShow] = ['state', 'show'].map((form) =>
    instancesIn(readReferenceJson(`real/terraform-${form}.json`)),
  );
  expect(fromFile).toHaveLength(26);
  const { units, handOver } = decide(fromFile, folder);
  expect(decide(fromShow, folder)).toEqual({ units, handOver });
  expect(handOver.left.map(({ address }) => address)).toEqual([
    'launchdarkly_environment.backoffice_qa',
    'launchdarkly_feature_flag.bulk_refunds',
    'launchdarkly_project.backoffice',
  ]);
  expect(handOver.blocks).toEqual(expect.arrayContaining(['module.search', 'launchdarkly_segment.beta']));
  expect([...units]).toEqual(
    expect.arrayContaining([
      'flag/instant-search/production',
      'segment/beta-testers/staging',
      'environment/production',
    ]),
  );
});
