/** Where the sandbox's reply is not the recorded one, and why. The rest of such a reply is still compared. */
export const DIFFERENCES: { lines: number[]; reason: string; without: string[] }[] = [
  {
    lines: [76],
    reason: 'A real payload has the time at which it was last built. The sandbox builds one for each read.',
    without: ['dateUpdated'],
  },
  {
    lines: [96],
    reason: 'The data source was made in the web app. The sandbox keeps only its name and identifier types.',
    without: ['dataSources.*.assignmentQueries', 'dataSources.*.dateUpdated'],
  },
  {
    lines: [105, 107, 150, 151],
    reason: "The sandbox runs no SQL. It finds a table's column names, but not their types or most frequent values.",
    without: ['factTable', 'factTables.*'].flatMap((table) =>
      ['datatype', 'topValues', 'topValuesDate'].map((field) => `${table}.columns.*.${field}`),
    ),
  },
  {
    lines: [133],
    reason: 'The sandbox keeps of an experiment only what decides the values that features serve.',
    without: [
      ...['hypothesis', 'description', 'tags', 'owner', 'autoRefresh', 'fallbackAttribute', 'disableStickyBucketing'],
      ...['settings', 'shareLevel', 'hasVisualChangesets', 'hasURLRedirects', 'customFields', 'customMetricSlices'],
      ...['precomputedUnitDimensionIds', 'variations.*.description', 'variations.*.screenshots'],
      ...['phases.*.dateEnded', 'phases.*.reasonForStopping'],
    ].map((field) => `experiment.${field}`),
  },
  {
    lines: [157],
    reason:
      "The real payload was cached from before the namespace's seed changed. It also has the rule ids, experiment " +
      "names and metadata that its connection asked for, which the sandbox's payloads lack.",
    without: [
      'dateUpdated',
      'features.*.metadata',
      ...['id', 'name', 'meta.*.name', 'filters.*.seed'].map((field) => `features.*.rules.*.${field}`),
    ],
  },
  {
    lines: [159],
    reason:
      "The real server went on serving a deleted environment's cached payload. The sandbox serves no rules there.",
    without: ['dateUpdated', 'features.*.metadata', 'features.*.rules'],
  },
];

/** Recorded, but not implemented. The sandbox must answer these with 404. */
export const LEFT_OUT = [
  { lines: [79, 80], reason: 'Archetypes are paid, so only their refusal was recorded.' },
  { lines: [135], reason: 'POST /v1/features is deprecated, and the sandbox has only /v2.' },
  { lines: [137, 138, 139], reason: 'Ramp schedules are paid. The sandbox only lists those of its seed.' },
];

/** Returns a copy without the fields at these dotted paths, in which `*` stands for every key. */
export function omit(value: any, paths: string[]): any {
  if (paths.length === 0 || typeof value !== 'object' || value === null) return value;
  const below = (key: string) =>
    paths.flatMap((path) => {
      const [first, ...rest] = path.split('.');
      return rest.length > 0 && [key, '*'].includes(first!) ? rest.join('.') : [];
    });
  if (Array.isArray(value)) return value.map((item) => omit(item, below('*')));
  const kept = Object.entries(value).filter(([key]) => !paths.includes(key));
  return Object.fromEntries(kept.map(([key, inner]) => [key, omit(inner, below(key))]));
}
