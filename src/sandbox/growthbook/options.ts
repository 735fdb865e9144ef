import type { VendorOptions } from '../core/vendor.ts';

export interface GrowthBookOptions extends VendorOptions {
  /** The GrowthBook release to pose as. */
  serverVersion?: string;
  /** Refuses a rule or a saved group that names an attribute which the organisation has not registered. */
  requireRegisteredAttributes?: boolean;
  /**
   * `free` has one project, four environment names and only the admin role, enforces no approvals, and lacks the paid
   * options.
   */
  licence?: 'enterprise' | 'free';
  /** The warehouses that fact tables can query, which no REST route creates. */
  dataSources?: { name: string; identifierTypes: string[] }[];
}
