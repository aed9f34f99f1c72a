export interface FileInfo {
  /** Bytes. */
  readonly size: number;
  readonly modified?: Date;
  /** An entity tag, with its quotes, that changes whenever the content does. */
  readonly etag?: string;
}

export interface FileReadOptions {
  /** The first and the last byte to read. */
  range?: { start: number; end: number };
  /** Fail unless the file still has this tag, so that a reply's headers fit its body. */
  etag?: string;
}

/** An upload is a `Blob`. */
export type FileContent = string | Uint8Array | Blob;

/** A place that holds files. Paths are separated by `/`, and folders exist only through files. */
export interface FileSystem {
  /** `undefined` if there is no file at the path. */
  stat(path: string): Promise<FileInfo | undefined>;
  /** Reading fails if there is no file at the path. */
  read(path: string, options?: FileReadOptions): AsyncIterable<Uint8Array>;
  /** Creates or replaces a file. Readers get the old content or the new, never a part. */
  write(path: string, content: FileContent): Promise<void>;
  /** Does nothing if there is no file at the path. */
  delete(path: string): Promise<void>;
  /**
   * Needed where there are links: the path of a file or folder with all of them followed, in a form
   * that the other methods take. `undefined` if nothing is there.
   */
  realPath?(path: string): Promise<string | undefined>;
}
