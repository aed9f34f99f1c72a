import { TestClient } from "alidade/testing";

const client = TestClient.open(new URL("trouble.ts", import.meta.url));
client.get("/hoard", { timeoutMs: Infinity });
