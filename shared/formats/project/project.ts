// The files of a design: those named, those in its file lists, and those that its Verilog includes or instantiates.
import { posix } from "node:path";
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { extensionOf, listed, quote, type ReadOptions, VERILOG_EXTENSIONS } from "../reader.ts";
import type { SourceFile } from "../text/source-file.ts";
import { decodeText } from "../text/text.ts";
import { scanModules } from "../verilog/modules.ts";
import { referencedPaths, type SourceTraits } from "../verilog/sources.ts";
import { LIST_EXTENSIONS, type ListEntry, parseFileList, splitDefine } from "./file-list.ts";

/** Where a project's files are: on the disk, or among those of an upload. */
export interface FileSystem {
  /** The first of the paths that is there, as `read` takes it. */
  find(paths: readonly string[]): string | undefined;
  read(path: string): Promise<SourceFile>;
  /** Equal for two paths of one file. */
  identify(path: string): string;
  /** The value of a `$NAME` in a file list. */
  variable(name: string): string | undefined;
}

export interface ProjectFile extends SourceFile, SourceTraits {}

export interface ProjectOptions extends ReadOptions {
  /** Lists of files, whatever their extension. */
  readonly fileLists?: readonly string[];
  /** Where `include and $readmem look, after the folder of the file that holds them. */
  readonly includeFolders?: readonly string[];
}

const MAX_FILES = 10_000;
const MAX_LIST_DEPTH = 32;
/** A list for a simulator may name these too. */
const NOT_DESIGN = /\.(c|cc|cpp|h|o|so|vlt|sdc|xdc|tcl|do)$/i;

export const isFileList = (name: string) => LIST_EXTENSIONS.includes(extensionOf(name));

const within = (folder: string, path: string) => (/^([a-z]:)?\//i.test(path) ? path : posix.join(folder, path));
const withSlashes = (path: string) => path.replaceAll("\\", "/");
const folderOf = (file: string) => posix.dirname(withSlashes(file));

/** The files, and the options with what the lists add to them. */
export async function gatherProject(paths: readonly string[], options: ProjectOptions, system: FileSystem) {
  const project = new Project(options, system);
  for (const list of options.fileLists ?? []) await project.addList(list, false, []);
  for (const path of paths) await (isFileList(path) ? project.addList(path, false, []) : project.addFile(path));
  await project.addDependencies();
  const list = options.fileLists?.[0] ?? paths.at(0);
  if (list && project.files.length === 0) throw new InputError("the list names no files", { file: list });
  if (project.ignored.length > 0) options.onNote?.(`the file list's ${listed(project.ignored)} had no effect`);
  const defines = { ...Object.fromEntries(project.defines), ...options.defines };
  return { files: project.files, options: { ...options, defines, top: options.top ?? project.top } };
}

class Project {
  readonly files: ProjectFile[] = [];
  readonly defines = new Map<string, string>();
  readonly ignored: string[] = [];
  top?: string;
  private readonly system: FileSystem;
  private readonly known = new Map<string, SourceFile>();
  private readonly lists = new Set<string>();
  private readonly includeFolders: string[];
  private readonly libraryFolders: string[] = [];
  private readonly extensions = [".v", ".sv"];

  constructor({ includeFolders = [] }: ProjectOptions, system: FileSystem) {
    this.includeFolders = includeFolders.map(withSlashes);
    this.system = system;
  }

  async addFile(path: string, traits: SourceTraits = {}): Promise<SourceFile> {
    const identity = this.system.identify(path);
    let file = this.known.get(identity);
    if (file) return file;
    if (this.files.length >= MAX_FILES)
      throw new InputError(`the design is over the limit of ${MAX_FILES} files`, { file: path });
    file = { ...(await this.system.read(path)), ...traits };
    this.known.set(identity, file);
    this.files.push(file);
    return file;
  }

  /** Simulators take a list's paths from the current folder, or with -F from the list's. Either serves here. */
  async addList(file: string, isRelative: boolean, parents: readonly string[]): Promise<void> {
    const identity = this.system.identify(file);
    if (parents.includes(identity)) throw new InputError("the list names itself", { file });
    if (parents.length > MAX_LIST_DEPTH) throw new InputError(`lists are nested over ${MAX_LIST_DEPTH} deep`, { file });
    if (this.lists.size === this.lists.add(identity).size) return;
    const { bytes } = await this.system.read(file);
    const bases = isRelative ? [folderOf(file), "."] : [".", folderOf(file)];
    for (const entry of parseFileList(decodeText(bytes, file), file)) {
      await this.addEntry(entry, { file, line: entry.line }, bases, [...parents, identity]);
    }
  }

  /** Each file may bring further ones. One that is missing may stand in a branch of an `ifdef that is never read. */
  async addDependencies(): Promise<void> {
    const defined = new Set<string>();
    const instantiated = new Set<string>();
    for (let at = 0; at < this.files.length; at++) {
      const { name, bytes, isIncluded } = this.files[at];
      if (isIncluded || VERILOG_EXTENSIONS.includes(extensionOf(name))) {
        const text = decodeText(bytes, name);
        await this.addReferences(at, text);
        for (const module of this.libraryFolders.length > 0 ? scanModules([{ name, text }]) : []) {
          defined.add(module.name);
          for (const child of module.children) instantiated.add(child);
        }
      }
      if (at < this.files.length - 1) continue;
      for (const module of instantiated) {
        const names = defined.has(module) ? [] : this.extensions.map((extension) => module + extension);
        const found = this.system.find(
          this.libraryFolders.flatMap((folder) => names.map((one) => within(folder, one))),
        );
        if (found) await this.addFile(found, { isLibrary: true });
      }
      instantiated.clear();
    }
  }

  private async addReferences(at: number, text: string): Promise<void> {
    const folders = [folderOf(this.files[at].name), ...this.includeFolders, "."];
    const references = new Map<string, string>();
    for (const path of referencedPaths(text)) {
      const found = this.system.find(folders.map((folder) => within(folder, withSlashes(path))));
      if (found) references.set(path, (await this.addFile(found, { isIncluded: true })).name);
    }
    this.files[at] = { ...this.files[at], references };
  }

  private async addEntry(
    entry: ListEntry,
    where: SourcePosition,
    bases: readonly string[],
    parents: readonly string[],
  ) {
    const candidates = () => bases.map((base) => within(base, withSlashes(this.expanded(entry.value, where))));
    const found = () => {
      const path = this.system.find(candidates());
      if (path) return path;
      throw new InputError(`there is no file ${quote(entry.value)}`, where);
    };
    switch (entry.kind) {
      case "file":
        if (NOT_DESIGN.test(entry.value)) return this.ignored.push(entry.value);
        return isFileList(entry.value) ? this.addList(found(), false, parents) : this.addFile(found());
      case "libraryFile":
        return this.addFile(found(), { isLibrary: true });
      case "list":
        return this.addList(found(), entry.isRelative, parents);
      case "includeFolder":
        return this.includeFolders.push(...candidates());
      case "libraryFolder":
        return this.libraryFolders.push(...candidates());
      case "extension":
        return this.extensions.unshift(entry.value);
      case "define":
        return this.defines.set(...splitDefine(entry.value));
      case "top":
        this.top = entry.value;
        return;
      case "ignored":
        return this.ignored.push(entry.value);
    }
  }

  private expanded(path: string, where: SourcePosition): string {
    return path.replace(/\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g, (whole, ...names: (string | undefined)[]) => {
      const value = this.system.variable(names.slice(0, 3).join(""));
      if (value === undefined) throw new InputError(`the environment variable ${whole} is not set`, where);
      return value;
    });
  }
}
