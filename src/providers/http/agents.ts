// undici is CommonJS, and a bundler keeps the names of its exports only for a static import. Import this on demand.
export { Agent, EnvHttpProxyAgent } from 'undici';
