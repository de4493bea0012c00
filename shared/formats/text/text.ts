import { isUtf8 } from "node:buffer";
import { InputError } from "../../base/input-error.ts";

const startsWith = (bytes: Uint8Array, mark: readonly number[]) => mark.every((byte, index) => bytes[index] === byte);

/** Gzip (within gzip, which is unpacked once), zip, xz, Zstandard and bzip2. */
const ARCHIVES = [
  [0x1f, 0x8b],
  [0x50, 0x4b, 3, 4],
  [0xfd, 0x37, 0x7a, 0x58],
  [0x28, 0xb5, 0x2f, 0xfd],
  [0x42, 0x5a, 0x68, 0x39, 0x31],
];

/** The text of a file however it was saved (UTF-8, UTF-16, UTF-32 or Latin-1), with LF line ends and no byte-order mark. */
export function decodeText(bytes: Uint8Array, file: string): string {
  if (ARCHIVES.some((mark) => startsWith(bytes, mark))) {
    throw new InputError("this is a compressed file or a workbook; unpack it, or save it as plain text or gzip", {
      file,
    });
  }
  const decoded = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength), file);
  const text = decoded.replaceAll("\ufeff", "").replace(/\r\r?\n|\r/g, "\n");
  const nul = text.indexOf("\0");
  if (nul >= 0) throw new InputError("this is not a text file: it holds a NUL byte", { file, line: lineAt(text, nul) });
  // DOS tools end a file with Ctrl-Z.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

/** Data that was copied out of Markdown. Its lines keep their numbers. */
export const withoutFence = (text: string) => /^\s*```\w*(\n.*)```\s*$/s.exec(text)?.[1] ?? text;

/** The line, counted from 1, that holds a position of the text. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let end = text.indexOf("\n"); end >= 0 && end < offset; end = text.indexOf("\n", end + 1)) line++;
  return line;
}

/** Where Windows' Western code page departs from Latin-1. Some releases of Node decode the one as the other. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function decode(bytes: Buffer, file: string): string {
  const wide = wideEncoding(bytes);
  if (!wide) {
    const body = startsWith(bytes, [0xef, 0xbb, 0xbf]) ? bytes.subarray(3) : bytes;
    if (isUtf8(body)) return body.toString("utf8");
    return body.toString("latin1").replace(/[\x80-\x9f]/g, (code) => WINDOWS_1252[code.charCodeAt(0) - 0x80]);
  }
  if (bytes.length % wide.unitBytes !== 0) {
    throw new InputError(`the file is cut off within a UTF-${8 * wide.unitBytes} character`, { file });
  }
  if (wide.unitBytes === 2) return (wide.bigEndian ? Buffer.from(bytes).swap16() : bytes).toString("utf16le");
  let text = "";
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const code = wide.bigEndian ? bytes.readUInt32BE(offset) : bytes.readUInt32LE(offset);
    if (code > 0x10ffff) throw new InputError("this is not a text file", { file });
    text += String.fromCodePoint(code);
  }
  return text;
}

/** By the byte-order mark or, for UTF-16 without one, by the zero halves of the first two characters. */
function wideEncoding(bytes: Buffer): { unitBytes: number; bigEndian: boolean } | undefined {
  if (startsWith(bytes, [0xff, 0xfe, 0, 0])) return { unitBytes: 4, bigEndian: false };
  if (startsWith(bytes, [0, 0, 0xfe, 0xff])) return { unitBytes: 4, bigEndian: true };
  const zeros = Array.from(bytes.subarray(0, 4), (byte) => (byte === 0 ? "0" : "x")).join("");
  if (startsWith(bytes, [0xff, 0xfe]) || zeros === "x0x0") return { unitBytes: 2, bigEndian: false };
  if (startsWith(bytes, [0xfe, 0xff]) || zeros === "0x0x") return { unitBytes: 2, bigEndian: true };
  return undefined;
}
