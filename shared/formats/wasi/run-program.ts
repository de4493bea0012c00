// The system calls of WASI preview 1 that Yosys makes, over a virtual folder. Node's own WASI would open real files.
import { VirtualFile, VirtualFolder } from "./virtual-folder.ts";

const ERRNO = { none: 0, badFile: 8, exists: 20, invalid: 28, isFolder: 31, noEntry: 44, notFolder: 54 };
const FILE_TYPE = { terminal: 2, folder: 3, file: 4 };
const OPEN = { create: 1, folder: 2, exclusive: 4, truncate: 8 };
const APPEND = 1;
const ALL_RIGHTS = 2n ** 30n - 1n;
/** Without these a stream is a terminal to the C library, which then writes it by lines and so keeps the log in order. */
const SEEK_RIGHTS = 0b100100n;
const ROOT_FD = 3;
const DIRENT_BYTES = 24;
const FILESTAT_BYTES = 64;

interface Descriptor {
  readonly entry: VirtualFile | VirtualFolder;
  position: number;
  flags: number;
  readonly isTerminal?: boolean;
}

/** Unwinds a system call that fails. */
class CallFailure {
  readonly errno: number;

  constructor(errno: number) {
    this.errno = errno;
  }
}

class Exit {
  readonly status: number;

  constructor(status: number) {
    this.status = status;
  }
}

function fail(errno: number): never {
  throw new CallFailure(errno);
}

const typeOf = (entry: Descriptor["entry"]) => (entry instanceof VirtualFile ? FILE_TYPE.file : FILE_TYPE.folder);

/** Runs a program to its end. The log is its standard output and error together. A trap is thrown. */
export function runProgram(module: WebAssembly.Module, args: readonly string[], root: VirtualFolder) {
  const log = new VirtualFile();
  const terminal = (entry: VirtualFile) => ({ entry, position: 0, flags: APPEND, isTerminal: true });
  const streams = [terminal(new VirtualFile()), terminal(log), terminal(log), { entry: root, position: 0, flags: 0 }];
  const memory = (): ArrayBuffer => (exports.memory as WebAssembly.Memory).buffer;
  const calls = systemCalls(args, streams, memory);
  const imports = { ...withErrnos(calls), clock_time_get: clockOf(memory) };
  const { exports } = new WebAssembly.Instance(module, { wasi_snapshot_preview1: imports });
  let status = 0;
  try {
    (exports._start as () => void)();
  } catch (error) {
    if (!(error instanceof Exit)) throw error;
    status = error.status;
  }
  return { status, log: log.bytes };
}

/** ABC times every small step, so this call has a path of its own. */
function clockOf(memory: () => ArrayBuffer) {
  let words = new Uint32Array();
  return (_clock: number, _precision: bigint, result: number) => {
    // A memory that grows empties its earlier views.
    if (words.length === 0) words = new Uint32Array(memory());
    const nanoseconds = 1e6 * performance.now();
    words[result >>> 2] = nanoseconds;
    words[(result >>> 2) + 1] = nanoseconds / 2 ** 32;
    return ERRNO.none;
  };
}

function withErrnos(calls: Record<string, (...args: never[]) => unknown>): WebAssembly.ModuleImports {
  const wrapped = Object.entries(calls).map(([name, call]) => {
    const withErrno = (...args: unknown[]) => {
      try {
        // Addresses above 2 GiB arrive as negative numbers.
        call(...(args.map((value) => (typeof value === "number" ? value >>> 0 : value)) as never[]));
        return ERRNO.none;
      } catch (error) {
        if (error instanceof CallFailure) return error.errno;
        throw error;
      }
    };
    return [name, withErrno];
  });
  return Object.fromEntries(wrapped);
}

function systemCalls(args: readonly string[], open: (Descriptor | undefined)[], memory: () => ArrayBuffer) {
  const bytesAt = (address: number, length: number) => Buffer.from(memory(), address, length);
  const put32 = (address: number, value: number) => bytesAt(address, 4).writeUInt32LE(value);
  const put64 = (address: number, value: number | bigint) => bytesAt(address, 8).writeBigUInt64LE(BigInt(value));
  const descriptor = (fd: number) => open[fd] ?? fail(ERRNO.badFile);
  const asFile = (entry: Descriptor["entry"]) => (entry instanceof VirtualFile ? entry : fail(ERRNO.isFolder));
  const asFolder = (entry: Descriptor["entry"]) => (entry instanceof VirtualFolder ? entry : fail(ERRNO.notFolder));
  const locate = (fd: number, path: number, length: number) =>
    asFolder(descriptor(fd).entry).locate(bytesAt(path, length).toString());
  const argumentBytes = args.map((text) => Buffer.from(`${text}\0`));

  function putFileStat(address: number, entry: Descriptor["entry"]): void {
    bytesAt(address, FILESTAT_BYTES).fill(0)[16] = typeOf(entry);
    put64(address + 24, 1);
    put64(address + 32, entry instanceof VirtualFile ? entry.bytes.length : 0);
  }

  /** `move` reads into or writes from one buffer of a list, and returns how many bytes. */
  function transfer(move: (file: VirtualFile, buffer: Buffer, at: Descriptor) => number) {
    return (fd: number, list: number, count: number, result: number) => {
      const at = descriptor(fd);
      const buffers = bytesAt(list, 8 * count);
      let total = 0;
      for (let offset = 0; offset < buffers.length; offset += 8) {
        const moved = move(
          asFile(at.entry),
          bytesAt(buffers.readUInt32LE(offset), buffers.readUInt32LE(offset + 4)),
          at,
        );
        at.position += moved;
        total += moved;
      }
      put32(result, total);
    };
  }

  function remove(fd: number, path: number, length: number): void {
    const { parent, name } = locate(fd, path, length);
    if (!parent?.entries.delete(name)) fail(ERRNO.noEntry);
  }

  let randomState = 1;
  return {
    args_sizes_get(count: number, size: number) {
      put32(count, args.length);
      put32(size, Buffer.concat(argumentBytes).length);
    },
    args_get(pointers: number, texts: number) {
      let address = texts;
      for (const [index, bytes] of argumentBytes.entries()) {
        put32(pointers + 4 * index, address);
        address += bytes.copy(bytesAt(address, bytes.length));
      }
    },
    environ_sizes_get(count: number, size: number) {
      put32(count, 0);
      put32(size, 0);
    },
    environ_get() {},
    /** The same in every run, so that results repeat. */
    random_get(address: number, length: number) {
      const bytes = bytesAt(address, length);
      for (let at = 0; at < length; at++) {
        randomState = (48_271 * randomState) % (2 ** 31 - 1);
        bytes[at] = randomState;
      }
    },
    proc_exit(status: number) {
      throw new Exit(status);
    },

    fd_prestat_get(fd: number, result: number) {
      if (fd !== ROOT_FD) fail(ERRNO.badFile);
      put32(result, 0);
      put32(result + 4, "/".length);
    },
    fd_prestat_dir_name: (_fd: number, path: number, length: number) => bytesAt(path, length).write("/"),
    fd_fdstat_get(fd: number, result: number) {
      const { entry, flags, isTerminal } = descriptor(fd);
      put64(result, (isTerminal ? FILE_TYPE.terminal : typeOf(entry)) | (flags << 16));
      put64(result + 8, isTerminal ? ALL_RIGHTS & ~SEEK_RIGHTS : ALL_RIGHTS);
      put64(result + 16, ALL_RIGHTS);
    },
    fd_fdstat_set_flags(fd: number, flags: number) {
      descriptor(fd).flags = flags;
    },
    fd_filestat_get: (fd: number, result: number) => putFileStat(result, descriptor(fd).entry),
    fd_close(fd: number) {
      descriptor(fd);
      open[fd] = undefined;
    },
    fd_renumber(from: number, to: number) {
      open[to] = descriptor(from);
      open[from] = undefined;
    },
    fd_read: transfer((file, buffer, { position }) => {
      const bytes = file.bytes.subarray(position, position + buffer.length);
      buffer.set(bytes);
      return bytes.length;
    }),
    fd_write: transfer((file, buffer, at) => {
      if (at.flags & APPEND) at.position = file.bytes.length;
      file.write(buffer, at.position);
      return buffer.length;
    }),
    fd_seek(fd: number, offset: bigint, whence: number, result: number) {
      const at = descriptor(fd);
      const position = [0, at.position, asFile(at.entry).bytes.length][whence] + Number(offset);
      if (!(position >= 0)) fail(ERRNO.invalid);
      at.position = position;
      put64(result, position);
    },
    /** The cookie is the index of the next entry. */
    fd_readdir(fd: number, address: number, length: number, cookie: bigint, result: number) {
      const records = [...asFolder(descriptor(fd).entry).entries].map(([name, entry], index) => {
        const record = Buffer.concat([Buffer.alloc(DIRENT_BYTES), Buffer.from(name)]);
        record.writeUInt32LE(index + 1, 0);
        record.writeUInt32LE(index + 1, 8);
        record.writeUInt32LE(record.length - DIRENT_BYTES, 16);
        record[20] = typeOf(entry);
        return record;
      });
      put32(result, Buffer.concat(records.slice(Number(cookie))).copy(bytesAt(address, length)));
    },

    path_open(...call: [number, number, number, number, number, bigint, bigint, number, number]) {
      const [fd, , path, length, mode, , , flags, result] = call;
      const { parent, name, entry: found } = locate(fd, path, length);
      if (found && mode & OPEN.exclusive) fail(ERRNO.exists);
      if (!found && !(parent && mode & OPEN.create)) fail(ERRNO.noEntry);
      const entry = found ?? new VirtualFile();
      if (mode & OPEN.folder) asFolder(entry);
      if (mode & OPEN.truncate) asFile(entry).truncate();
      parent?.entries.set(name, entry);
      put32(result, open.push({ entry, position: 0, flags }) - 1);
    },
    path_filestat_get(fd: number, _flags: number, path: number, length: number, result: number) {
      putFileStat(result, locate(fd, path, length).entry ?? fail(ERRNO.noEntry));
    },
    path_create_directory(fd: number, path: number, length: number) {
      const { parent, name, entry } = locate(fd, path, length);
      if (entry) fail(ERRNO.exists);
      (parent ?? fail(ERRNO.noEntry)).entries.set(name, new VirtualFolder());
    },
    path_remove_directory: remove,
    path_unlink_file: remove,
  };
}
