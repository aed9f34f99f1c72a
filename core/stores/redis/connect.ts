import type { Redis } from "ioredis";
import { ConfigurationError } from "../../configuration-error.ts";
import { requirePeer } from "../../optional-peer.ts";
import { withDeadline } from "../deadline.ts";
import { Link } from "../link.ts";

export type RedisLink = Pick<Link<Redis>, "use" | "close">;

/** A connection of the store's own. */
export function linkToUrl(url: string, timeoutMs: number): RedisLink {
  if (!url.startsWith("/") && !(/^rediss?:\/\//.test(url) && URL.canParse(url))) {
    // The text is not repeated, as it may hold a password.
    throw new ConfigurationError(
      "RedisStore needs a redis:// or rediss:// URL, with any password percent-encoded, or a socket's path",
    );
  }
  const ioredis = requirePeer<typeof import("ioredis")>("ioredis", "RedisStore");
  return new Link((onLost) => {
    const client = new ioredis.Redis(url, {
      lazyConnect: true,
      retryStrategy: null,
      enableOfflineQueue: false,
      disconnectTimeout: 0,
      // After a failover the old primary stays up as a replica, and its name leads to the new one.
      reconnectOnError: ({ message }) => message.includes("READONLY"),
    });
    const ready = new Promise<Redis>((resolve, reject) => {
      // `connect` says only that the connection closed; the event says why.
      client.on("error", reject).on("close", onLost);
      // The socket is past use a turn or two before the client says that it has closed.
      client.on("connect", () => client.stream.once("end", onLost).once("error", onLost));
      client.connect().then(() => resolve(client), reject);
    });
    return { ready, destroy: () => client.disconnect() };
  }, timeoutMs);
}

/** The user's client, which reconnects by its own rules and is theirs to close. */
export function linkToClient(client: Redis, timeoutMs: number): RedisLink {
  if (typeof client?.getBuffer !== "function" || client.isCluster) {
    throw new ConfigurationError("RedisStore needs a URL or an ioredis client (not a Cluster)");
  }
  return {
    async use(action) {
      // A queued command would wait out the deadline, and then still run when the server is back.
      if (client.status === "reconnecting") throw new Error("the client is reconnecting");
      return withDeadline(action(client), timeoutMs);
    },
    close: async () => {},
  };
}
