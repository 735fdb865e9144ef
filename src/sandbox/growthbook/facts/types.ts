/** What experiments are measured with. None of it reaches an SDK. */
export interface Facts {
  dataSources: Map<string, DataSource>;
  tables: Map<string, FactTable>;
  metrics: Map<string, FactMetric>;
}

export interface DataSource {
  id: string;
  name: string;
  identifierTypes: string[];
  dateCreated: string;
}

interface Described {
  id: string;
  name: string;
  description: string;
  /** `api` locks the thing in the web app, and `admin` leaves it to admins. */
  managedBy: string;
  dateCreated: string;
  dateUpdated: string;
}

/** A fact table or a fact metric. */
export interface Fact extends Described {
  owner: string;
  projects: string[];
  tags: string[];
  datasource: string;
}

export interface Column {
  column: string;
  datatype: string;
  deleted: boolean;
}

export interface FactFilter extends Described {
  value: string;
}

export interface FactTable extends Fact {
  userIdTypes: string[];
  sql: string;
  eventName: string;
  columns: Column[];
  columnsError: string | null;
  /** When the columns will have been detected, in epoch milliseconds. Absent once they are. */
  detectionDue?: number;
  filters: Map<string, FactFilter>;
}

export interface RowFilter {
  operator: string;
  column?: string;
  values?: string[];
}

/** The numerator or the denominator of a metric. */
export interface ColumnReference {
  factTableId: string;
  column: string;
  aggregation?: string;
  rowFilters: RowFilter[];
  aggregateFilter?: string;
  aggregateFilterColumn?: string;
}

export interface FactMetric extends Fact {
  metricType: string;
  numerator: ColumnReference;
  denominator?: ColumnReference;
  quantileSettings?: object;
  cappingSettings: { type: string; value: number; ignoreZeros?: boolean };
  windowSettings: { type: string; delayValue: number; delayUnit: string; windowValue: number; windowUnit: string };
  regressionAdjustmentSettings: { override: boolean; enabled?: boolean; days?: number };
  riskThresholdSuccess: number;
  riskThresholdDanger: number;
  minPercentChange: number;
  maxPercentChange: number;
}
