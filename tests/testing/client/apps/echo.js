import { App, post, websocketListener } from "alidade";

/** Plain JavaScript, so that a process can import it with no loader. */
export function createApp() {
  const echo = post("/echo", ({ request }) => request.text());
  return new App({ routes: [echo, websocketListener("/mirror", ({ data }) => data)] });
}
