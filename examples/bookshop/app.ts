import { App, get, provide, Router } from "alidade";
import { sessions } from "alidade/middleware";
import { Accounts } from "./account.ts";
import { Books } from "./books.ts";
import { database } from "./database.ts";
import { Authors, Publishers } from "./directory.ts";
import { feed } from "./feed.ts";
import { genres } from "./genres.ts";
import { News, news } from "./news.ts";
import { EMMA } from "./opening-stock.ts";
import { Orders } from "./orders.ts";
import { sharedShop } from "./shop.ts";

const ONE_WEEK = 7 * 24 * 60 * 60;

async function dressTheWindow(app: App): Promise<void> {
  const offer = JSON.stringify({ bookId: EMMA.id, title: EMMA.title });
  await app.stores.get("window").set("book-of-the-week", offer, { expiresIn: ONE_WEEK });
}

const bookOfTheWeek = get(
  "/book-of-the-week",
  { tags: ["books"], mediaType: "application/json" },
  async ({ request }) => (await request.app.stores.get("window").get("book-of-the-week")) ?? null,
);

export const app = new App({
  openapi: { title: "Bookshop" },
  routes: [
    new Router({
      path: "/v1",
      middleware: [sessions()],
      routes: [Accounts, Books, Authors, Publishers, Orders, genres, feed, bookOfTheWeek],
    }),
    get("/health", () => "ok"),
  ],
  plugins: [database],
  dependencies: [sharedShop, provide(news, News, { cache: true })],
  onStartup: [dressTheWindow],
});
