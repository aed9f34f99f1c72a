import { Hono } from "hono";

export const hono = new Hono().get("/", (c) => c.text("hono"));
export const listener = (_, response) => response.end("listener");
