// Node can sign but has no call that makes a certificate, and the tests need nothing but Node and git.
import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';

/** One DER value: its tag, its length and its content. Content that is given as text is in hex. */
function der(tag: number, ...parts: (Buffer | string)[]): Buffer {
  const content = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part)));
  const { length } = content;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), content]);
}

const sequence = (...parts) => der(0x30, ...parts);
const objectId = (hex) => der(0x06, hex);

/** A self-signed certificate for 127.0.0.1 and its key, both in PEM. */
export function loopbackCertificate() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
  const ecdsaWithSha256 = sequence(objectId('2a8648ce3d040302'));
  const commonName = sequence(der(0x31, sequence(objectId('550403'), der(0x0c, Buffer.from('sandbox')))));
  const validity = sequence(der(0x17, Buffer.from('200101000000Z')), der(0x18, Buffer.from('99991231235959Z')));
  const alternativeName = sequence(objectId('551d11'), der(0x04, sequence(der(0x87, '7f000001'))));
  const [version3, serialNumber] = [der(0xa0, der(0x02, '02')), der(0x02, '01')];
  const signed = sequence(
    ...[version3, serialNumber, ecdsaWithSha256, commonName, validity, commonName],
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(alternativeName)),
  );
  const certificate = sequence(signed, ecdsaWithSha256, der(0x03, '00', sign('sha256', signed, privateKey)));
  return {
    cert: new X509Certificate(certificate).toString(),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
  };
}
