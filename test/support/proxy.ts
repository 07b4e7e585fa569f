import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Stands between a client and the loopback server of `url`. It counts what passes, and can cut or silence it. */
export async function proxyTo(url) {
  const [target, sockets] = [new URL(url), new Set()];
  const seen = { trips: 0, down: 0, up: 0 };
  let [isSilent, isAsking, cutAfter] = [false, false, Infinity];
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: "127.0.0.1", port: Number(target.port), noDelay: true });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from.on("error", () => undefined).on("close", () => sockets.delete(from) && to.destroy());
      from.on("data", (bytes) => {
        if (from === client && !isAsking) seen.trips++;
        isAsking = from === client;
        seen[from === client ? "up" : "down"] += bytes.length;
        if (seen.up > cutAfter) cut();
        else if (!isSilent) to.write(bytes);
      });
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: url.replace(`:${target.port}`, `:${server.address().port}`),
    cut,
    silence(is = true) {
      isSilent = is;
    },
    /** Cuts every connection from the moment that so many more bytes have been sent. */
    cutAfter(bytes) {
      cutAfter = seen.up + bytes;
    },
    /** The round trips and the bytes from the server that some work takes. */
    async cost(work) {
      const before = { ...seen };
      await work();
      return { trips: seen.trips - before.trips, bytes: seen.down - before.down };
    },
    async [Symbol.asyncDispose]() {
      cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
