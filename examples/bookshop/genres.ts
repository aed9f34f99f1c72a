import { get } from "alidade";
import { z } from "zod";
import { Book } from "./models.ts";
import { shop } from "./shop.ts";

const { genre } = Book.shape;

export const genres = get(
  "/genres",
  {
    summary: "How many titles each genre has, at most half a minute ago",
    tags: ["books"],
    cache: { expiresIn: 30, shared: true },
    inject: { shop },
    returns: z.array(z.object({ genre, titles: z.int().min(0) })),
  },
  async ({ shop }) => {
    const counts = await shop.titlesByGenre();
    return genre.options.map((name) => ({ genre: name, titles: counts.get(name) ?? 0 }));
  },
);
