/**
 * Node aborts the whole process when a thread reads a `Blob` that another opened on a file. It refuses
 * to clone the one that `openAsBlob` gives, but not a `File` or a slice that is made of it.
 */
export function refuseDiskBlobs(blobs: readonly Blob[]): void {
  if (!blobs.some((blob) => readsFromDisk(blob.slice(0, 1)) || readsFromDisk(blob.slice(-1))))
    return;
  throw new TypeError(
    "A Blob from fs.openAsBlob cannot go to a synchronous client's thread. " +
      "Read the file with fs.readFileSync, or use AsyncTestClient.",
  );
}

/** The only sign of it is that reading starts an I/O request. */
function readsFromDisk(blob: Blob): boolean {
  const before = process.getActiveResourcesInfo().length;
  blob.arrayBuffer().catch(() => {});
  return process.getActiveResourcesInfo().length > before;
}
