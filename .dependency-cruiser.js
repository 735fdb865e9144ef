export default {
  forbidden: [{ name: 'no-circular', severity: 'error', from: {}, to: { circular: true } }],
  options: {
    includeOnly: '^src/',
    // An import of types alone counts too: it ties two files together for whoever reads them.
    tsPreCompilationDeps: true,
  },
};
