// A web address can be a credential: whoever has the URL of a chat's incoming webhook can post there.

/** Services whose URLs are known to be credentials. */
const CREDENTIAL_URL =
  /^https?:\/\/(hooks\.slack(-gov)?\.com|[^/]*\.?webhook\.office\.com|outlook\.office\.com\/webhook|discord(app)?\.com\/api\/webhooks|chat\.googleapis\.com|hooks\.zapier\.com)\/./i;
const PASSWORD_IN_URL = /^\w+:\/\/[^/?#]*@/;
const SECRET_IN_QUERY = /^\w+:\/\/.*[?&#][\w.-]*(key|token|secret|password|signature|\bsig|\bauth)=[^&]/i;
/** A word as people write one in a host or a path, such as `flags`, `v2` or `8080`. A random token is none. */
const ORDINARY_WORD = /^([a-z]{1,15}\d{0,2}|\d{1,5})?$/;
/** More words than this between two dots or slashes are more likely a UUID than a name. */
const MOST_WORDS = 4;

/** True if an address is certainly a credential, so that no file may hold it. */
export function isCredential(address: string): boolean {
  return [CREDENTIAL_URL, PASSWORD_IN_URL, SECRET_IN_QUERY].some((pattern) => pattern.test(address));
}

/** True unless an address is made of ordinary words. An address that is read from a vendor is shown only if it is. */
export function mayHoldCredential(address: string): boolean {
  const names = address.split(/[./:]/).map((name) => name.split(/[-_]/));
  const isOrdinary = (words: string[]): boolean =>
    words.length <= MOST_WORDS && words.every((word) => ORDINARY_WORD.test(word));
  return isCredential(address) || !names.every(isOrdinary);
}
