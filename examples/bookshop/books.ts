import {
  Controller,
  del,
  dto,
  dtoData,
  get,
  NotFoundException,
  param,
  patch,
  post,
  reply,
} from "alidade";
import { z } from "zod";
import { Book } from "./models.ts";
import { shop } from "./shop.ts";
import { forStaff } from "./staff.ts";

export const BookDto = dto(Book, { renameStrategy: "camel" });
const NewBookDto = dto(Book, {
  renameStrategy: "camel",
  forbidUnknownFields: true,
  name: "NewBook",
});
const BookPatchDto = dto(Book, {
  renameStrategy: "camel",
  partial: true,
  exclude: ["author_id"],
  name: "BookPatch",
});

const ONE_DAY = 24 * 60 * 60;

export class Books extends Controller {
  path = "/books";
  tags = ["books"];
  returnDto = BookDto;

  list = get(
    "/",
    {
      query: {
        genre: Book.shape.genre.optional(),
        inStock: param(z.boolean().default(false), { name: "in-stock" }),
        limit: z.int().min(1).max(100).default(20),
      },
      inject: { shop },
      returns: z.array(Book),
    },
    ({ query, shop }) =>
      shop.books
        .all()
        .filter((book) => !query.genre || book.genre === query.genre)
        .filter((book) => !query.inStock || book.in_stock > 0)
        .slice(0, query.limit),
  );

  find = get(
    "/{id:uuid}",
    { name: "book", inject: { shop }, returns: Book, raises: [NotFoundException] },
    ({ params, request, shop }) => {
      const book = shop.books.find(params.id);
      const views = request.app.stores.get("views");
      return reply(book, { background: () => views.increment(book.id, { expiresIn: ONE_DAY }) });
    },
  );

  add = post(
    "/",
    {
      ...forStaff(NotFoundException),
      data: dtoData(Book),
      dto: NewBookDto,
      inject: { shop },
      returns: Book,
    },
    ({ data, request, shop }) => {
      const book = shop.shelve(data.create({ id: crypto.randomUUID() }));
      return reply(book, { headers: { location: request.app.urlFor("book", { id: book.id }) } });
    },
  );

  edit = patch(
    "/{id:uuid}",
    {
      ...forStaff(NotFoundException),
      data: dtoData(Book),
      dto: BookPatchDto,
      inject: { shop },
      returns: Book,
    },
    ({ params, data, shop }) => shop.shelve(data.update(shop.books.find(params.id))),
  );

  remove = del(
    "/{id:uuid}",
    { ...forStaff(NotFoundException), inject: { shop } },
    ({ params, shop }) => shop.books.remove(params.id),
  );
}
