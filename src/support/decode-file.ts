/** The text of a Unicode file, by its byte-order mark; UTF-8 without one. Other bytes throw. */
export function decodeUnicode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a mark, the zero half of an ASCII character gives UTF-16 away.
  const isLittleEndian = (first === 0xff && second === 0xfe) || second === 0;
  const isBigEndian = (first === 0xfe && second === 0xff) || first === 0;
  const encoding = isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding, { fatal: true }).decode(bytes);
}
