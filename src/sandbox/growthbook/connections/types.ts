/** An SDK connection as stored: the key that an application presents, and what that key is served. */
export interface Connection {
  id: string;
  name: string;
  organization: string;
  dateCreated: string;
  dateUpdated: string;
  languages: string[];
  sdkVersion: string;
  environment: string;
  /** Empty for all of them. */
  projects: string[];
  encryptPayload: boolean;
  hashSecureAttributes: boolean;
  proxyEnabled: boolean;
  proxyHost: string;
  key: string;
  encryptionKey: string;
  proxySigningKey: string;
}
