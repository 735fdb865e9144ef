// The SDKs that GrowthBook 5.0.1 knows, and what each can do.
import { ApiError, found } from '../api/errors.ts';
import { releaseOrder } from '../organization/state.ts';

/** The option of a connection that needs each capability of its SDK. */
const CAPABILITIES = [
  ['encryption', 'encryptPayload'],
  ['remoteEval', 'remoteEvalEnabled'],
  ['visualEditor', 'includeVisualExperiments'],
  ['redirects', 'includeRedirectExperiments'],
] as const;

type Capability = (typeof CAPABILITIES)[number][0];
type Wishes = Partial<Record<(typeof CAPABILITIES)[number][1], boolean>>;

/** Each capability has the first release that offers it. */
interface Sdk extends Partial<Record<Capability, string>> {
  /** The last release of each major version, newest first. */
  releases: [string, ...string[]];
}

const edge = (newest: string, since: string): Sdk => ({
  releases: [newest],
  encryption: since,
  visualEditor: since,
  redirects: since,
});
const NO_CODE: Sdk = { ...edge('0.0.0', '0.0.0'), remoteEval: '0.0.0' };
const NODE: Sdk = { releases: ['1.7.0', '0.36.0'], encryption: '0.20.0', redirects: '0.36.0' };

const SDKS = new Map(
  Object.entries<Sdk>({
    javascript: { ...NODE, remoteEval: '0.29.0', visualEditor: '0.24.0' },
    nodejs: NODE,
    nextjs: { releases: ['0.1.0'], encryption: '0.1.0', redirects: '0.1.0' },
    react: {
      releases: ['1.7.0', '0.26.0'],
      encryption: '0.10.1',
      remoteEval: '0.19.0',
      visualEditor: '0.14.0',
      redirects: '0.26.0',
    },
    php: { releases: ['2.6.1', '1.7.4', '0.3.0'], encryption: '1.2.0', remoteEval: '2.5.0' },
    python: { releases: ['2.4.0', '1.4.10', '0.3.1'], encryption: '1.0.0', remoteEval: '2.3.0' },
    ruby: { releases: ['1.3.0', '0.3.0'], encryption: '1.1.0' },
    java: { releases: ['0.10.10'], encryption: '0.3.0', remoteEval: '0.9.92' },
    android: {
      releases: ['7.6.0', '6.1.5', '5.0.1', '3.1.0', '2.0.0', '1.1.64'],
      encryption: '1.1.23',
      remoteEval: '1.1.50',
    },
    ios: { releases: ['1.2.0', '0.1.0'], encryption: '1.0.35', remoteEval: '1.0.50' },
    go: { releases: ['0.2.9'], encryption: '0.1.4' },
    flutter: { releases: ['4.4.0', '3.9.14', '2.1.0', '1.2.0'], encryption: '3.1.0', remoteEval: '3.7.0' },
    csharp: { releases: ['1.2.0', '0.2.0'], encryption: '1.0.0', remoteEval: '1.1.3' },
    elixir: { releases: ['0.3.0'], encryption: '0.3.0' },
    rust: { releases: ['0.2.1'], encryption: '0.0.1' },
    roku: { releases: ['1.4.1'], encryption: '1.4.1' },
    'edge-cloudflare': edge('0.2.9', '0.1.11'),
    'edge-fastly': edge('0.2.9', '0.1.5'),
    'edge-lambda': edge('0.0.29', '0.0.6'),
    'edge-other': edge('0.2.9', '0.1.4'),
    'nocode-other': NO_CODE,
    'nocode-shopify': NO_CODE,
    'nocode-webflow': NO_CODE,
    'nocode-wordpress': NO_CODE,
    other: { releases: ['0.0.0'] },
  }),
);

/**
 * Returns the version that a connection gets: the one asked for, or else the newest. Refuses what that SDK cannot do.
 */
export function checkedSdkVersion(language: string, asked: string | undefined, wishes: Wishes): string {
  const sdk = found(SDKS.get(language), `Language ${language} is not supported!`);
  const [newest] = sdk.releases;
  const version = asked || newest;
  const major = /^(\d+\.)\d+\.\d+$/.exec(version)?.[1];
  if (!sdk.releases.some((last) => major && last.startsWith(major) && releaseOrder.compare(version, last) <= 0))
    throw new ApiError(`SDK version ${version} does not exist for ${language}`);

  for (const [capability] of CAPABILITIES.filter(([, option]) => wishes[option])) {
    const since = found(sdk[capability], `SDK version ${version} does not support ${capability}`);
    if (releaseOrder.compare(version, since) < 0)
      throw new ApiError(`You need to upgrade to version ${newest} to support ${capability}`);
  }
  return version;
}
