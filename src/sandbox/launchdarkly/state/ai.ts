import type { Maintained } from './resources.ts';

type JsonObject = Record<string, unknown>;

export interface AiVariationVersion {
  _id: string;
  key: string;
  name: string;
  version: number;
  createdAt: number;
  state: 'published' | 'archived';
  comment?: string;
  model: JsonObject;
  modelConfigKey?: string;
  messages?: { role: string; content: string }[];
  description?: string;
  instructions?: string;
  outputFormat?: JsonObject;
  tools: { key: string; version: number }[];
  judgeConfiguration?: { judges: { judgeConfigKey: string; samplingRate: number }[] };
}

export interface AiVariation {
  /** The id in targeting. The variation's own `_id` matches it only at version 1. */
  targetingId: string;
  latest: AiVariationVersion;
  /** Oldest first. */
  earlier: AiVariationVersion[];
  /** How many more reads miss `latest`. */
  staleReads: number;
}

/** Its targeting lives in the flag of the same key. */
export interface AiConfig extends Maintained {
  key: string;
  name: string;
  description: string;
  mode: 'completion' | 'agent' | 'judge';
  tags: string[];
  evaluationMetricKey?: string;
  isInverted: boolean;
  version: number;
  createdAt: number;
  updatedAt: number;
  variations: Map<string, AiVariation>;
  failedDeletes: number;
}

export interface ModelConfig {
  key: string;
  name: string;
  id: string;
  provider?: string;
  icon?: string;
  params?: JsonObject;
  customParams?: JsonObject;
  tags: string[];
  costPerInputToken?: number;
  costPerOutputToken?: number;
  costPerCachedInputToken?: number;
  global: boolean;
}

export interface AiTool extends Maintained {
  key: string;
  description?: string;
  schema: JsonObject;
  customParameters?: JsonObject;
  tags?: string[];
  version: number;
  createdAt: number;
}

export interface PromptSnippet extends Maintained {
  key: string;
  name: string;
  description?: string;
  text: string;
  tags: string[];
  version: number;
  createdAt: number;
  previous?: PromptSnippet;
}

/** AI configs that hand work to one another. */
export interface AgentGraph extends Maintained {
  key: string;
  name: string;
  description?: string;
  rootConfigKey?: string;
  edges?: { key: string; sourceConfig: string; targetConfig: string; handoff?: JsonObject }[];
  createdAt: number;
  updatedAt: number;
}
