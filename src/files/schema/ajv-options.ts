/** Ajv does not check the schemas themselves at run time: they are ours, and the tests check them. */
export const AJV_OPTIONS = {
  allErrors: true,
  ownProperties: true,
  meta: false,
  validateSchema: false,
  validateFormats: false,
  strict: false,
  inlineRefs: false,
} as const;
