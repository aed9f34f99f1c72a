import { createRoute } from "alidade/plugins/vite/browser";

const route = createRoute<{ home: Record<string, never>; book: { id: number } }>({
  home: ["/"],
  book: ["/books/{id:int}"],
});

route("home");
route("book", { id: 7 });
// @ts-expect-error no such name
route("books");
// @ts-expect-error the id is required
route("book");
// @ts-expect-error the id is a number
route("book", { id: "7" });
// @ts-expect-error home takes nothing
route("home", { id: 7 });
