import { date, integer, jsonb, pgTable, text, timestamp, uuid, varchar } from "drizzle-orm/pg-core";

const id = () => uuid().primaryKey();
const name = () => varchar({ length: 200 });

export const authors = pgTable("bookshop_authors", {
  id: id(),
  name: name().notNull(),
  born: date(),
});

export const publishers = pgTable("bookshop_publishers", {
  id: id(),
  name: name().notNull(),
  city: name(),
});

export const books = pgTable("bookshop_books", {
  id: id(),
  title: name().notNull(),
  author_id: uuid().notNull(),
  publisher_id: uuid(),
  genre: text({ enum: ["novel", "poetry", "science", "travel"] }).notNull(),
  price_cents: integer().notNull(),
  cost_cents: integer().notNull().default(0),
  in_stock: integer().notNull().default(0),
});

export const orders = pgTable("bookshop_orders", {
  id: id(),
  email: varchar({ length: 254 }).notNull(),
  lines: jsonb().$type<{ book_id: string; quantity: number }[]>().notNull(),
  total_cents: integer().notNull(),
  placed_at: timestamp({ withTimezone: true }).notNull(),
  staff_note: text().notNull().default(""),
});

/** A shop that changes its tables would have drizzle-kit write migrations instead. */
export const CREATE_TABLES = [
  `create table if not exists bookshop_authors (
    id uuid primary key,
    name varchar(200) not null,
    born date
  )`,
  `create table if not exists bookshop_publishers (
    id uuid primary key,
    name varchar(200) not null,
    city varchar(200)
  )`,
  `create table if not exists bookshop_books (
    id uuid primary key,
    title varchar(200) not null,
    author_id uuid not null references bookshop_authors (id),
    publisher_id uuid references bookshop_publishers (id),
    genre text not null,
    price_cents integer not null,
    cost_cents integer not null default 0,
    in_stock integer not null default 0 check (in_stock >= 0)
  )`,
  `create table if not exists bookshop_orders (
    id uuid primary key,
    email varchar(254) not null,
    lines jsonb not null,
    total_cents integer not null,
    placed_at timestamptz not null,
    staff_note text not null default ''
  )`,
  "create index if not exists bookshop_authors_in_order on bookshop_authors (name, id)",
  "create index if not exists bookshop_publishers_in_order on bookshop_publishers (name, id)",
  "create index if not exists bookshop_books_in_order on bookshop_books (title, id)",
  "create index if not exists bookshop_books_by_author on bookshop_books (author_id)",
  "create index if not exists bookshop_books_by_publisher on bookshop_books (publisher_id)",
  "create index if not exists bookshop_orders_in_order on bookshop_orders (placed_at, id)",
];
