// What an account holds besides flags, segments, people and AI configs. Where LaunchDarkly chooses the id, it is the
// `key`.
import type { Statement } from './people.ts';

export interface FlagDefaults {
  tags: string[];
  temporary: boolean;
  booleanDefaults: object;
}

/** A context kind that experiments may use. */
export interface RandomizationUnit {
  randomizationUnit: string;
  default: boolean;
}

interface Versioned {
  _id: string;
  key: string;
  version: number;
  createdAt: number;
  updatedAt: number;
}

export interface MetricSettings {
  name: string;
  description: string;
  tags: string[];
  maintainerId?: string;
  isNumeric: boolean;
  eventKey?: string;
  unit?: string;
  successCriteria?: string;
  selector?: string;
  urls?: object[];
  traceQuery?: string;
  traceValueLocation?: string;
  analysisUnits: string[];
  unitAggregationType: string;
  analysisType: string;
  percentileValue?: number;
  eventDefault: { disabled: boolean; value?: number };
  dataSource: object;
}

export interface Metric extends Versioned {
  kind: 'custom' | 'click' | 'pageview' | 'trace';
  settings: MetricSettings;
}

export interface MetricGroup extends Versioned {
  kind: 'funnel' | 'standard';
  settings: {
    name: string;
    description?: string;
    tags: string[];
    maintainerId: string;
    metrics: { key: string; nameInGroup?: string }[];
  };
}

export interface Webhook {
  key: string;
  settings: { name?: string; url: string; secret?: string; statements?: Statement[]; on: boolean; tags: string[] };
}

export type Config = Record<string, unknown>;

/** An integration that is sent the audit log's entries. */
export interface Subscription {
  key: string;
  /** The integration's key, such as `datadog`. */
  kind: string;
  settings: { name: string; config: Config; statements: Statement[]; on: boolean; tags: string[] };
}

/** Who is told about changes anywhere in the account. The sandbox stores them, and sends them nothing. */
export interface Subscribers {
  webhooks: Map<string, Webhook>;
  subscriptions: Map<string, Subscription>;
}

/** Where an environment's events are exported to. */
export interface Destination {
  key: string;
  kind: string;
  version: number;
  createdAt: number;
  settings: { name?: string; config: Config; on: boolean };
}

/** A secret URL that turns a flag on or off in one environment. */
export interface Trigger {
  key: string;
  flagKey: string;
  integrationKey: string;
  /** The last part of the URL. */
  secret: string;
  action: 'turnFlagOn' | 'turnFlagOff';
  enabled: boolean;
  version: number;
  createdAt: number;
  maintainerId?: string;
  /** Oldest first. */
  calls: { timestamp: number; jsonBody: object }[];
}
