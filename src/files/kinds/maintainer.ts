import type { Maintainer } from '../../kinds/maintainer.ts';

export type WrittenMaintainer = string | { readonly team: string } | null;

export function decodeMaintainer(written: WrittenMaintainer | undefined): Maintainer | null | undefined {
  return typeof written === 'string' ? { member: written.trim().toLowerCase() } : written;
}

export function encodeMaintainer(maintainer: Maintainer | null | undefined): WrittenMaintainer | undefined {
  return maintainer && 'member' in maintainer ? maintainer.member : maintainer;
}
