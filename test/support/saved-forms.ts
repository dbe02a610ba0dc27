const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');

/** A text file as editors, mail and chat hand it on. */
export const SAVED_FORMS = {
  'with a byte-order mark and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'as UTF-16': utf16,
  'as big-endian UTF-16': (text) => utf16(text).swap16(),
  'as unmarked UTF-16': (text) => utf16(text).subarray(2),
  'with CR line ends': (text) => text.replaceAll('\n', '\r'),
  indented: (text) => `\n\n${text.replace(/^/gm, '\t  ')}`,
  'with no-break spaces': (text) => text.replace(/^ +/gm, (spaces) => '\u00a0'.repeat(spaces.length)),
  'in a code fence': (text) => `Here it is:\n\`\`\`\n${text}\`\`\`\nThanks`,
  'on one line': (text) => text.replaceAll('\n', ' '),
  'with curled quotes': (text) => text.replace(/"([^"]*)"/g, '“$1”'),
};
