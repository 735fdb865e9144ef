import { targetingOf } from '../flags/variations.ts';
import type { Environment, Project } from '../state/account.ts';

/**
 * Gives a new environment the flag and segment rules of another. Individual targets and segment members stay behind.
 */
export function cloneRules(project: Project, source: Environment, target: Environment, now: number): void {
  for (const segment of source.segments.all()) {
    target.segments.put({
      ...segment,
      included: [],
      excluded: [],
      version: 1,
      creationDate: now,
      lastModifiedDate: now,
    });
  }
  for (const flag of project.flags.all()) {
    const { on, rules, fallthrough, offVariation, prerequisites } = structuredClone(targetingOf(flag, source.key));
    const targeting = { ...targetingOf(flag, target.key), on, rules, fallthrough, offVariation, prerequisites };
    project.flags.put({ ...flag, environments: new Map(flag.environments).set(target.key, targeting) });
  }
}
