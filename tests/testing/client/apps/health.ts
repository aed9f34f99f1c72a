import { App, get } from "alidade";

/** The least that a worker or a subprocess can load. */
export const app = new App({ routes: [get("/health", () => "ok")], openapi: null });
