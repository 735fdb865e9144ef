import type { Catalogue } from '../../../evaluate/sdk.ts';
import { groupIdsIn } from '../conditions/inspect.ts';
import type { GroupDirectory } from './directory.ts';

/** The organisation's groups and attributes, for evaluating a plan. */
export function catalogueOf(directory: GroupDirectory): Catalogue {
  return {
    segmentsNamedBy(condition, environment) {
      const names = directory.names(environment);
      return groupIdsIn(condition).map((id) => names.keyOf(id));
    },
    native: directory,
  };
}
