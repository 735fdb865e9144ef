import { Examination } from '../doctor/examination.ts';
import { examine } from '../doctor/index.ts';
import type { ScratchOptions } from '../doctor/scratch-folder.ts';
import { originFor } from '../engine/connect.ts';
import { openFolder } from '../engine/folder.ts';
import { readerVersion } from '../files/version.ts';
import type { DoctorReport } from '../model/finding.ts';
import { FlagplanError } from '../model/problems.ts';
import { vendorNamed } from '../providers/index.ts';

export interface DoctorOptions extends Omit<ScratchOptions, 'withoutSegments'> {
  /** Also run the real engine on scratch resources in `environment`. */
  readonly write?: boolean;
  readonly environment?: string;
  /** The names of the checks to run. By default, all. */
  readonly checks?: readonly string[];
}

/** Checks the set-up and, with `write`, what flagplan assumes of the vendor. */
export async function doctor(options: DoctorOptions = {}): Promise<DoctorReport> {
  const { write = false, environment, checks = [], signal } = options;
  if (write !== (environment !== undefined)) {
    throw new FlagplanError('--write and --env go together, as in "doctor --write --env staging".');
  }
  const folder = await openFolder(options.dir);
  const vendor = await vendorNamed(folder.config.provider);
  const origin = originFor(vendor, options);
  const examination = new Examination(checks, options);
  try {
    await examine(examination, folder, environment, options);
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  return {
    version: 1,
    run: {
      flagplan: readerVersion(),
      node: process.version,
      vendor: vendor.title,
      host: new URL(origin).host,
      environment,
    },
    findings: examination.findings,
    isInterrupted: signal?.aborted ?? false,
  };
}
