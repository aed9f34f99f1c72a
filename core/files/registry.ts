import { ConfigurationError } from "../configuration-error.ts";
import { didYouMean } from "../suggest.ts";
import type { FileSystem } from "./file-system.ts";
import { LocalFileSystem } from "./local.ts";

/** An app's file systems, by name. */
export class FileSystemRegistry {
  readonly #named = new Map<string, FileSystem>([["default", new LocalFileSystem()]]);

  constructor(fileSystems: Readonly<Record<string, FileSystem>> = {}) {
    for (const [name, fileSystem] of Object.entries(fileSystems)) {
      if (typeof fileSystem?.stat !== "function" || typeof fileSystem.read !== "function") {
        throw new ConfigurationError(
          `fileSystems: "${name}" is not a FileSystem, such as new LocalFileSystem("uploads").`,
        );
      }
      this.#named.set(name, fileSystem);
    }
  }

  /** The file system of that name, or the default. A file system itself is handed back. */
  get(name: string | FileSystem = "default"): FileSystem {
    if (typeof name !== "string") return name;
    const fileSystem = this.#named.get(name);
    if (fileSystem) return fileSystem;
    throw new ConfigurationError(
      `The app's fileSystems has no "${name}".${didYouMean(name, this.#named.keys())}`,
    );
  }
}
