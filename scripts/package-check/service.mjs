import { tryParts } from "./parts.mjs";

tryParts().then((results) => console.log(JSON.stringify(results)));
