export { CONFIG_FILE } from '../model/config.ts';
export { loadConfig, parseConfig, providerIn } from './config.ts';
export { withDigest } from './digest.ts';
export { type FileTree, folderTree, isResourceFile, listFiles } from './folder.ts';
export { DocumentReader, type Documents, readDocuments } from './read.ts';
export { withRepeatsFolded } from './templates/fold.ts';
export {
  type TemplateFile,
  TemplateLibrary,
  templatesAmong,
  templatesIn,
  type TemplateSource,
} from './templates/library.ts';
