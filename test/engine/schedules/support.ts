// A launch of the flag `f`, on the vendor's clock. Hours count from the start of a story.
import { driftRecordText, DRIFT_RECORD_FILE } from '../../../src/engine/history/drift-record.ts';
import { openFolder } from '../../../src/engine/folder.ts';
import { Repository } from '../../../src/git/repository.ts';
import { pull } from '../../../src/index.ts';
import { files, flag } from '../../support/documents.ts';
import { CROWD, servedTo } from '../../support/served.ts';
import { createTimeline } from '../laws/timeline.ts';

export const HOUR_MS = 3_600_000;

export const share = (percent) => ({ rollout: { true: percent, false: 100 - percent } });

/** `milestones` give an `hour` in place of `at`. */
export async function createLaunch(provider, options = {}) {
  const timeline = await createTimeline(provider, { remote: false, ...options });
  const { project } = timeline;
  const start = Math.ceil(project.sandbox.clock.now() / 60_000) * 60_000;
  const timeOf = (hour) => start + hour * HOUR_MS;
  const schedule = (milestones) =>
    milestones.map(({ hour, ...values }) => ({ at: new Date(timeOf(hour)).toISOString(), ...values }));
  const goTo = (hour) => project.sandbox.clock.set(timeOf(hour) + 2000);
  /** Pulls the drift into the working tree, and returns the record that its pull request would add. */
  const driftFiles = async () => {
    const { edited } = await pull(project.options);
    project.git('add', '-A');
    const range = { base: project.git('rev-parse', 'HEAD'), tree: project.git('write-tree'), files: edited };
    const [repository, { config }] = [await Repository.open(project.dir), await openFolder(project.dir)];
    return { [DRIFT_RECORD_FILE]: await driftRecordText(repository, config, range) };
  };
  return {
    ...timeline,
    ...{ timeOf, schedule, goTo },
    launch: (milestones, production = {}, rest = {}) =>
      files(flag('f', { enabled: false, fallthrough: share(10), ...production, schedule: schedule(milestones) }, rest)),
    applyAt(hour, settings = {}) {
      goTo(hour);
      return project.apply(settings);
    },
    /** How much of a crowd is served `true`, to the nearest of the shares that the stories use. */
    async reach() {
      const percent = (100 * (await servedTo(project, 'f', CROWD)).filter(Boolean).length) / CROWD.length;
      return percent === 0 ? 0 : [10, 50, 75, 100].toSorted((a, b) => Math.abs(a - percent) - Math.abs(b - percent))[0];
    },
    /** Merges what the drift pull request would hold. */
    async mergeDrift() {
      timeline.commit(await driftFiles());
    },
    driftFiles,
  };
}

export const RAMP = [
  { hour: 1, enabled: true },
  { hour: 2, fallthrough: share(50) },
  { hour: 3, fallthrough: true },
];

export const statusesIn = ({ timelines = [] }) =>
  timelines.flatMap(({ milestones }) => milestones.map(({ status }) => status));
