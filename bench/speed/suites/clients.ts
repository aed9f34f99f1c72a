import { fileURLToPath } from "node:url";
import { AsyncTestClient, TestClient } from "alidade/testing";
import supertest from "supertest";
import { app as alidade } from "../apps/alidade.ts";
import { app as express } from "../apps/express.ts";
import { app as fastify } from "../apps/fastify.ts";
import { app as hono } from "../apps/hono.ts";
import { atLeast, interleave, millisecondsFor, race, type Row } from "../measure.ts";
import { JOBS, requestInit } from "../work.ts";

const APP_MODULE = `${fileURLToPath(new URL("../apps/alidade.ts", import.meta.url))}:app`;

async function* inProcess(): AsyncGenerator<Row> {
  await using client = await AsyncTestClient.open(alidade);
  for (const job of JOBS) {
    const { name, method, path, json, expected } = job;
    const figures = await race(
      {
        Alidade: async () => (await client.request(method, path, { json })).json(),
        "Fastify inject": async () =>
          (await fastify.inject({ method, url: path, payload: json })).json(),
        "Hono request": async () => (await hono.request(path, requestInit(job))).json(),
      },
      expected,
    );
    const best = Math.max(figures["Fastify inject"], figures["Hono request"]);
    const target = atLeast(3, figures.Alidade / best, "the best");
    yield { measure: `In-process client, ${name}`, unit: "requests/s", figures, target };
  }
}

async function* onExpress(): AsyncGenerator<Row> {
  await using client = await AsyncTestClient.open(express);
  for (const { name, method, path, json, expected } of JOBS) {
    const verb = method === "GET" ? "get" : "post";
    const figures = await race(
      {
        Alidade: async () => (await client.request(method, path, { json })).json(),
        supertest: async () => (await supertest(express)[verb](path).send(json)).body,
      },
      expected,
    );
    const target = atLeast(3, figures.Alidade / figures.supertest, "supertest");
    yield { measure: `Client on an Express app, ${name}`, unit: "requests/s", figures, target };
  }
}

async function* synchronous(): AsyncGenerator<Row> {
  async function openingTime(): Promise<number> {
    let opened: TestClient | undefined;
    const elapsed = await millisecondsFor(() => (opened = TestClient.open(APP_MODULE)));
    opened?.close();
    return elapsed;
  }
  const opening = await interleave({ Alidade: openingTime });
  const target = { text: "wanted under 600", met: opening.Alidade < 600 };
  yield { measure: "Synchronous client, start-up", unit: "ms", figures: opening, target };

  using client = TestClient.open(APP_MODULE);
  for (const { name, method, path, json, expected } of JOBS) {
    const figures = await race(
      { Alidade: () => client.request(method, path, { json }).json() },
      expected,
    );
    const target = { text: "wanted 8,000", met: figures.Alidade >= 8000 };
    yield { measure: `Synchronous client, ${name}`, unit: "requests/s", figures, target };
  }
}

export default async function* (): AsyncGenerator<Row> {
  yield* inProcess();
  yield* onExpress();
  yield* synchronous();
}
