import { subprocessSyncClient } from "alidade/testing";

const client = subprocessSyncClient({ app: new URL("trouble.ts", import.meta.url) });
console.log(client.get("/pid").text());
client.get("/spin", { timeoutMs: 60_000 });
