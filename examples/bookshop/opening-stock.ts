import type { Author, Book, Publisher } from "./models.ts";

export const AUSTEN: Author = {
  id: "a0000000-0000-4000-8000-000000000001",
  name: "Jane Austen",
  born: "1775-12-16",
};

export const DARWIN: Author = {
  id: "a0000000-0000-4000-8000-000000000002",
  name: "Charles Darwin",
  born: "1809-02-12",
};

export const MURRAY: Publisher = {
  id: "c0000000-0000-4000-8000-000000000001",
  name: "John Murray",
  city: "London",
};

export const EMMA: Book = {
  id: "b0000000-0000-4000-8000-000000000001",
  title: "Emma",
  author_id: AUSTEN.id,
  publisher_id: MURRAY.id,
  genre: "novel",
  price_cents: 899,
  cost_cents: 410,
  in_stock: 12,
};

export const ORIGIN: Book = {
  id: "b0000000-0000-4000-8000-000000000002",
  title: "On the Origin of Species",
  author_id: DARWIN.id,
  publisher_id: MURRAY.id,
  genre: "science",
  price_cents: 1250,
  cost_cents: 600,
  in_stock: 3,
};

export const AUTHORS = [AUSTEN, DARWIN];
export const PUBLISHERS = [MURRAY];
export const BOOKS = [EMMA, ORIGIN];
