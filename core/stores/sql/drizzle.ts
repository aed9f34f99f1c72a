import { requirePeer } from "../../optional-peer.ts";

export const orm = requirePeer<typeof import("drizzle-orm")>("drizzle-orm", "SqlStore");
export const pg = requirePeer<typeof import("drizzle-orm/pg-core")>(
  "drizzle-orm/pg-core",
  "SqlStore",
);
export const sqlite = requirePeer<typeof import("drizzle-orm/sqlite-core")>(
  "drizzle-orm/sqlite-core",
  "SqlStore",
);
