// The names that the manual's samples use without declaring them. This file is compiled, never run.
// Each has the type that it would have in a real app, or a wrong sample could pass.
import {
  type App,
  dependency,
  dto,
  get,
  type Guard,
  type HttpRequest,
  type Middleware,
  type Provider,
  type Routable,
  type Store,
  type TemplateEngine,
} from "alidade";
import type { AsyncTestClient } from "alidade/testing";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import type { Express } from "express";
import type { Hono } from "hono";
import type { RequestHandler } from "msw";
import type { Page } from "playwright-core";
import { z } from "zod";

// From libraries.
export { z };
export { eq } from "drizzle-orm";
export { setupServer } from "msw/node";
export { default as createClient } from "openapi-fetch";
export { beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
export { stringify } from "yaml";

// Models.
export const Book = z.object({ id: z.int(), title: z.string() });
export type Book = z.infer<typeof Book>;
export const BookDto = dto(Book);
export const NewBook = Book.omit({ id: true });
export const Order = z.object({ bookId: z.int() });
export const Receipt = z.object({ total: z.number() });
export const Credentials = z.object({ name: z.string(), password: z.string() });
export interface Customer {
  id: string;
  name: string;
}
export declare class Money {
  static parse(text: string): Money;
  cents: number;
}
export declare class SoldOut extends Error {
  bookId: number;
}

// An app and its parts.
export declare const app: App;
export declare function createApp(): App;
export declare const routes: Routable[];
export declare const request: HttpRequest;
export declare const staffOnly: Guard;
export declare const hasRole: Guard;
export declare const apiKey: Middleware;
export declare const templateEngine: TemplateEngine;
export declare const expressApp: Express;
export declare const honoApp: Hono;
export declare const db: NodePgDatabase;
export declare const secret: string;

// Services.
export declare class Shelf {
  find(id: number): Book;
  add(shelf: number, book: Book, notify: boolean): Book;
}
export const shelf = dependency<Shelf>("shelf");
export const library = dependency<Shelf>("library");
export const shop = dependency<{ place(order: z.infer<typeof Order>): { total: number } }>("shop");
export interface Transaction {
  insert(row: object): Promise<void>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}
export declare class Pool {
  begin(): Promise<Transaction>;
  end(): Promise<void>;
}
export const pool = dependency<Pool>("pool");
export declare const transaction: Provider<Transaction>;
export declare function connect(): Promise<Pool>;
export declare function find(id: number | string): Book;
export declare function load(): Promise<Book[]>;
export declare function save<Model extends object>(model: Model): Model;
export declare const users: {
  find(id: string): Promise<Customer | undefined>;
  byKey(key: string): Promise<Customer | undefined>;
  checkPassword(credentials: z.infer<typeof Credentials>): Promise<Customer>;
};
export const findBook = get(
  "/books/{id:int}",
  { query: { full: z.boolean().default(false) }, inject: { shelf } },
  ({ params, shelf }) => shelf.find(params.id),
);

// Values.
export declare const book: Book;
export declare const id: string;
export declare const user: Customer;

// In tests.
export declare const client: AsyncTestClient;
export declare const overrides: Provider[];
export declare const handlers: RequestHandler[];
export declare const page: Page;
export declare const fakeTransaction: Transaction;
export declare const MyStore: new () => Store;
export declare const adminToken: string;
export interface paths {
  "/books/{id}": {
    get: {
      parameters: { path: { id: string } };
      responses: { 200: { content: { "application/json": Book } } };
    };
  };
}

// Of an imagined ORM.
export interface Entity {
  columns: Record<string, unknown>;
}
export type RowOf<Given extends Entity> = Given["columns"];
