// Environments, attributes, namespaces and approval rules are one stored object. A write reads that object, and a
// moment later stores the whole of it, so of two writes that overlap only the later one is kept. Both answer 200.
import { setTimeout as sleep } from 'node:timers/promises';
import type { SandboxRequest } from '../../core/vendor.ts';
import type { Organization } from './state.ts';

type Settings = Pick<Organization, 'environments' | 'attributes' | 'namespaces' | 'requireReviews' | 'groupReviews'>;

interface SettingsWrites {
  /** Reads the settings for a request that will write them, and lets other requests run before it goes on. */
  begin: (request: SandboxRequest) => Promise<void>;
  /** Runs a request's handler on the settings as that request read them. A refused request stores nothing. */
  finish<T>(request: SandboxRequest, handle: () => T): T;
}

const SETTINGS_PATH = /^\/api\/v1\/(environments|attributes|namespaces|settings)(\/|$)/;
/** Long enough for requests that a client sends together to overlap on loopback. */
const WRITE_MS = 10;

/** The copy is shallow, so a handler must replace an item and never change it in place. */
function copySettings({ environments, attributes, namespaces, requireReviews, groupReviews }: Organization): Settings {
  return {
    environments: new Map(environments),
    attributes: new Map(attributes),
    namespaces,
    requireReviews,
    groupReviews,
  };
}

export function settingsWrites(org: Organization): SettingsWrites {
  const readBy = new WeakMap<SandboxRequest, Settings>();
  return {
    async begin(request) {
      if (request.method === 'GET' || !SETTINGS_PATH.test(request.pathname)) return;
      readBy.set(request, copySettings(org));
      await sleep(WRITE_MS);
    },
    finish(request, handle) {
      const read = readBy.get(request);
      if (!read) return handle();
      const latest = copySettings(org);
      Object.assign(org, read);
      try {
        return handle();
      } catch (error) {
        Object.assign(org, latest);
        throw error;
      }
    },
  };
}
