import type { GroupTargeting, Prerequisite } from '../features/types.ts';

/** The part of a namespace that an experiment takes. */
export interface NamespaceShare {
  namespaceId: string;
  enabled: boolean;
  ranges: number[][];
  /** The namespace's attribute when the phase was written. A later change to the namespace does not reach it. */
  hashAttribute?: string;
}

/** One stretch of an experiment, with its own audience and weights. SDKs are sent the last. */
export interface Phase {
  name: string;
  dateStarted: string;
  seed?: string;
  coverage: number;
  variationWeights: number[];
  condition: string;
  savedGroups: GroupTargeting[];
  prerequisites: Prerequisite[];
  namespace?: NamespaceShare;
}

/** An experiment as stored. It holds the audience and the weights, and a feature's rule holds only the values. */
export interface Experiment {
  id: string;
  trackingKey: string;
  name: string;
  project: string;
  status: 'draft' | 'running' | 'stopped';
  archived: boolean;
  hashAttribute: string;
  hashVersion: number;
  variations: { variationId: string; key: string; name: string }[];
  phases: Phase[];
  /** The variation that a stopped experiment goes on serving to its whole audience. */
  releasedVariationId: string;
  excludeFromPayload: boolean;
  dateCreated: string;
  dateUpdated: string;
}
