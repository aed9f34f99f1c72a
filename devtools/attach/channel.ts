import { once } from "node:events";
import { chmodSync, lstatSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Subject } from "../subject/subject.ts";
import { answerCalls, subjectOver } from "./calls.ts";

/** A server that was started with `--inspect`, connected to. */
export interface Attachment {
  readonly pid: number;
  readonly subject: Subject;
  close(): void;
}

/** Offers `subject` on a Unix socket that only this user can reach. Gives the way to stop. */
export async function openChannel(subject: Subject): Promise<() => void> {
  const path = join(privateFolder(), `${process.pid}.sock`);
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket);
    void answerCalls(socket, subject).then(() => sockets.delete(socket));
  });
  rmSync(path, { force: true });
  // A cluster's worker would otherwise leave the listening to its primary.
  await once(server.listen({ path, exclusive: true }), "listening");
  chmodSync(path, 0o600);
  return () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
}

/** Connects to each of this user's servers. The socket of one that was killed is removed. */
export async function findChannels(): Promise<Attachment[]> {
  const folder = privateFolder();
  const pids = readdirSync(folder).flatMap((name) => /^(\d+)\.sock$/.exec(name)?.[1] ?? []);
  const found = pids.map(async (pid) => {
    const path = join(folder, `${pid}.sock`);
    const socket = connect(path);
    try {
      await once(socket, "connect");
      return [{ pid: Number(pid), subject: subjectOver(socket), close: () => socket.destroy() }];
    } catch (error) {
      if (Object(error).code === "ECONNREFUSED") rmSync(path, { force: true });
      return [];
    }
  });
  return (await Promise.all(found)).flat();
}

/** The folder's permissions are the whole of the access control, so they are checked each time. */
function privateFolder(): string {
  const uid = process.getuid?.();
  if (uid === undefined) throw new Error("Attaching needs Unix sockets, which this system lacks.");
  const folder = join(process.env.XDG_RUNTIME_DIR || tmpdir(), `alidade-${uid}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  if (stats.isDirectory() && stats.uid === uid && (stats.mode & 0o077) === 0) return folder;
  throw new Error(`${folder} must be a folder that only you can open. Remove it, and try again.`);
}
