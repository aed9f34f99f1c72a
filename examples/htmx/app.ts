// A reading list with htmx and no bundler. Run it: npm run alidade -- run examples/htmx/app.ts
import { randomBytes } from "node:crypto";
import {
  App,
  dependency,
  file,
  get,
  MemoryFileSystem,
  NotFoundException,
  patch,
  post,
  provide,
  redirect,
  staticFiles,
  template,
} from "alidade";
import { csrf } from "alidade/middleware";
import { HtmxPlugin, htmxReply, htmxRequest } from "alidade/plugins/htmx";
import { NunjucksEngine } from "alidade/plugins/nunjucks";
import { z } from "zod";

const Name = z.string().max(100).regex(/\S/);
const Book = z.object({ id: z.int(), title: Name, author: Name, read: z.boolean() });
type Book = z.infer<typeof Book>;

const books = dependency<Book[]>("books");

const firstBooks = (): Book[] => [
  { id: 1, title: "Emma", author: "Jane Austen", read: true },
  { id: 2, title: "Middlemarch", author: "George Eliot", read: false },
  { id: 3, title: "Les Misérables", author: "Victor Hugo", read: false },
];

function find(shelf: Book[], id: number): Book {
  const book = shelf.find((each) => each.id === id);
  if (!book) throw new NotFoundException();
  return book;
}

const home = get("/", { name: "home" }, () => template("index.html"));

const search = get(
  "/api/books",
  {
    name: "search",
    query: { q: z.string().default("") },
    inject: { books },
    returns: z.array(Book),
  },
  ({ query, books }) =>
    books.filter(({ title, author }) =>
      `${title} ${author}`.toLowerCase().includes(query.q.toLowerCase()),
    ),
);

// One URL gives htmx a fragment, and a reload or a shared link the whole page.
const show = get(
  "/books/{id:int}",
  { name: "book", inject: { books }, raises: [NotFoundException] },
  ({ params, request, books }) =>
    template(htmxRequest(request)?.partial ? "book.html" : "index.html", {
      book: find(books, params.id),
    }),
);

const add = post(
  "/books",
  {
    name: "add",
    data: Book.pick({ title: true, author: true }),
    dataEncoding: "form",
    inject: { books },
  },
  ({ data, request, books }) => {
    const book = { ...data, id: books.length + 1, read: false };
    books.push(book);
    const url = request.app.urlFor("book", { id: book.id });
    if (!htmxRequest(request)) return redirect(url, { status: 303 });
    return htmxReply(template("book.html", { book }), { pushUrl: url, trigger: "books-changed" });
  },
);

const finish = patch(
  "/books/{id:int}",
  { inject: { books }, raises: [NotFoundException] },
  ({ params, books }) => {
    const book = Object.assign(find(books, params.id), { read: true });
    return htmxReply(template("book.html", { book }), { trigger: "books-changed" });
  },
);

const download = get(
  "/books/{id:int}/card",
  { name: "card", inject: { books }, raises: [NotFoundException] },
  ({ params, books }) => {
    const { title, author } = find(books, params.id);
    const fileSystem = new MemoryFileSystem({ card: `${title}\n${author}\n` });
    return file("card", { fileSystem, filename: `${title}.txt` });
  },
);

export function createApp(): App {
  return new App({
    routes: [
      home,
      search,
      show,
      add,
      finish,
      download,
      staticFiles({
        path: "/static",
        directories: [new URL("static", import.meta.url)],
        name: "static",
      }),
    ],
    dependencies: [provide(books, firstBooks, { cache: true })],
    middleware: [csrf({ secret: randomBytes(32).toString("hex") })],
    templateEngine: new NunjucksEngine({ directories: [new URL("templates", import.meta.url)] }),
    plugins: [new HtmxPlugin()],
  });
}
