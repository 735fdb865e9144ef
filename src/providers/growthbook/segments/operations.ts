import type { SavedGroup } from '../native.ts';

/** One write to a group. `declared` marks those that the file asks for. The others only prepare for them. */
export type GroupOperation =
  | { readonly do: 'create'; readonly group: SavedGroup; readonly declared?: true }
  | { readonly do: 'update'; readonly before: SavedGroup; readonly group: SavedGroup; readonly declared?: true }
  /** Puts `to` in the place of the other groups in the features' rules: in one environment, or else in all. */
  | { readonly do: 'repoint'; readonly from: readonly SavedGroup[]; readonly to: string; readonly environment?: string }
  | { readonly do: 'delete'; readonly group: SavedGroup; readonly declared?: true };
