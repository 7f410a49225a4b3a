const { pathToFileURL } = process.getBuiltinModule("node:url");
const { runPipeline } = await import(pathToFileURL(`${process.argv[2]}/index.js`));

await runPipeline([["json_load"], ["rename", { column: "a", new_name: "b" }]], '{"a":1}\n').toArray();
