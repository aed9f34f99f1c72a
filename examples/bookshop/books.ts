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
import { and, eq, gt } from "drizzle-orm";
import { z } from "zod";
import { Book } from "./models.ts";
import { news } from "./news.ts";
import { paging } from "./paging.ts";
import { shop } from "./shop.ts";
import { forStaff } from "./staff.ts";
import { books } from "./tables.ts";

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
        ...paging,
      },
      inject: { shop },
      returns: z.array(Book),
    },
    ({ query, shop }) =>
      shop.books.page(
        query,
        and(
          query.genre && eq(books.genre, query.genre),
          query.inStock ? gt(books.in_stock, 0) : undefined,
        ),
      ),
  );

  find = get(
    "/{id:uuid}",
    { name: "book", inject: { shop }, returns: Book, raises: [NotFoundException] },
    async ({ params, request, shop }) => {
      const book = await shop.books.find(params.id);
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
      inject: { shop, news },
      returns: Book,
    },
    async ({ data, request, shop, news }) => {
      const book = await shop.books.add(
        await shop.checked(data.create({ id: crypto.randomUUID() })),
      );
      const location = request.app.urlFor("book", { id: book.id });
      return reply(book, { headers: { location }, background: () => news.tell(book) });
    },
  );

  edit = patch(
    "/{id:uuid}",
    {
      ...forStaff(NotFoundException),
      data: dtoData(Book),
      dto: BookPatchDto,
      inject: { shop, news },
      returns: Book,
    },
    async ({ params, data, shop, news }) => {
      const book = await shop.books.change(params.id, await shop.checked(data.values));
      return reply(book, { background: () => news.tell(book) });
    },
  );

  remove = del(
    "/{id:uuid}",
    { ...forStaff(NotFoundException), inject: { shop } },
    ({ params, shop }) => shop.books.remove(params.id),
  );
}
