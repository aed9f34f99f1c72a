import { App, mount } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";

test("a Node listener can read and reset its socket, though it is in memory", async () => {
  const listener = ({ socket, url }, response) => {
    if (url === "/reset") return socket.resetAndDestroy();
    const { localPort, remoteFamily, bytesRead, bytesWritten } = socket;
    response.end(JSON.stringify([localPort, remoteFamily, bytesRead > 20, bytesWritten]));
  };
  await using client = await AsyncTestClient.open(new App({ routes: [mount("/", listener)] }));
  expect((await client.get("/")).json()).toEqual([80, "IPv4", true, 0]);
  await expect(client.get("/reset")).rejects.toThrow(/hang up/);
});
