// A process or thread that tries to update a stored graph whenever it is sent the folder, and never closes it.

import { parentPort } from "node:worker_threads";
import { openGraph } from "../../../../dist/index.js";
import { updateTo } from "./chain.mjs";

const reply = (message) => (parentPort ? parentPort.postMessage(message) : process.send(message));

(parentPort ?? process).on("message", async (dir) => {
  const g = await openGraph(dir);
  reply(
    await g.update(updateTo(g.version + 1)).then(
      () => "written",
      (error) => error.code ?? error.message,
    ),
  );
});
reply("ready");
