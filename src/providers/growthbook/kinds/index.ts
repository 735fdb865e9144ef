import { flagKind } from '../../../kinds/flag/index.ts';
import { segmentKind } from '../../../kinds/segment/index.ts';
import { FlagAdapter } from '../flags/adapter.ts';
import { flagHistory } from '../history/features.ts';
import { segmentHistory } from '../history/groups.ts';
import { SegmentAdapter } from '../segments/adapter.ts';
import { attribute } from './attribute.ts';
import { environment } from './environment.ts';
import { factMetric } from './fact-metric.ts';
import { factTable } from './fact-table.ts';
import { member } from './member.ts';
import { namespace } from './namespace.ts';
import { project } from './project.ts';
import { sdkConnection } from './sdk-connection.ts';
import type { KindSupport } from './support.ts';
import { team } from './team.ts';

/** The kinds that GrowthBook has. `validate` loads this list, so nothing in it may import the HTTP client. */
export const SUPPORTED: readonly KindSupport[] = [
  { kind: flagKind, history: flagHistory, adapter: (session) => new FlagAdapter(session) },
  { kind: segmentKind, history: segmentHistory, adapter: (session) => new SegmentAdapter(session) },
  member,
  team,
  project,
  environment,
  attribute,
  namespace,
  factTable,
  factMetric,
  sdkConnection,
];
