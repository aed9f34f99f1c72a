import { type Command, Option } from "commander";
import { appArgument, examples } from "../declaring.ts";

const actions = () => import("../schema-actions.ts");

export function addSchema(program: Command): void {
  const schema = program
    .command("schema")
    .description("write the OpenAPI document or its types, or compare two documents")
    .addHelpText(
      "after",
      examples({
        "schema openapi --output openapi.yaml": "save the document of ./app.ts",
        "schema typescript --output api.ts": "types for openapi-fetch",
        "schema diff openapi.yaml": "exit 1 if the app has broken clients of the saved document",
      }),
    );
  schema
    .command("openapi")
    .description("write the OpenAPI document")
    .addArgument(appArgument())
    .option("-o, --output <file>", "write to a file; .yaml and .yml give YAML")
    .addOption(new Option("--yaml", "write YAML").conflicts("json"))
    .option("--json", "write JSON (the default)")
    .action(async (app, options) => (await actions()).writeOpenApi(app, options));
  schema
    .command("typescript")
    .description("write the API's types, from an app or from a saved document")
    .argument("[source]", "a saved document (JSON or YAML), or an app, found as for other commands")
    .option("-o, --output <file>", "write to a file")
    .action(async (source, options) => (await actions()).writeTypeScript(source, options));
  schema
    .command("diff")
    .description("list the changes that break clients, and exit 1 if there are any")
    .argument("<old>", "a saved document (JSON or YAML), or an app")
    .argument("[new]", "the same (default: the app, found as for other commands)")
    .option("--json", "print JSON")
    .action(async (old, next, options) => (await actions()).reportDiff(old, next, options));
}
