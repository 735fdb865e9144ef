import { typedFlags } from '../code/generate/flags.ts';
import { openFeatureManifest } from '../code/generate/openfeature.ts';
import { typescriptModule } from '../code/generate/typescript.ts';
import { checkOutputOptions, deliver, type Output, type OutputOptions } from '../code/output.ts';
import { loadDocuments, openFolder } from '../engine/folder.ts';
import type { CommonOptions } from '../engine/options.ts';
import { type Diagnostic, FlagplanError } from '../model/problems.ts';
import { vendorNamed } from '../providers/index.ts';

const TARGETS = { typescript: typescriptModule, openfeature: openFeatureManifest };

export interface GenerateOptions extends CommonOptions, OutputOptions {
  /** A TypeScript module, or the manifest that OpenFeature's CLI reads. */
  readonly target: keyof typeof TARGETS;
}

export interface Generation extends Output {
  /** How many flags it has. */
  readonly flags: number;
  /** Warnings about keys that get no name in code. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Gives the application's code the flags' keys, types and fallbacks. It needs no token. */
export async function generate(options: GenerateOptions): Promise<Generation> {
  const { target } = options;
  if (!Object.hasOwn(TARGETS, target)) throw new FlagplanError(`The targets are: ${Object.keys(TARGETS).join(', ')}.`);
  checkOutputOptions(options);
  if (target === 'typescript' && /\.[cm]?jsx?$/i.test(options.out ?? ''))
    throw new FlagplanError('The module is TypeScript, which a JavaScript file cannot hold. End its name in .ts.');
  const folder = await openFolder(options.dir);
  const { declared } = await loadDocuments(folder);
  const { fillsIn = () => false } = await vendorNamed(folder.config.provider);
  const { content, flags, diagnostics } = TARGETS[target](typedFlags(declared, fillsIn));
  return { flags, diagnostics, ...(await deliver(content, `generate --target ${target}`, options)) };
}
