import { connect } from "node:net";
import { connect as connectSecurely } from "node:tls";
import { type DatabaseAddress, endpointOf } from "../../connections/address.ts";
import { withTimeout } from "../../connections/failures.ts";

const BOLT_PORT = 7687;
/** Bolt's preamble, and an offer of its version 5.0 alone. */
const GREETING = Buffer.from("6060b01700000005000000000000000000000000", "hex");

/**
 * Rejects if the server takes a connection and then says nothing. The driver never closes such a connection, which would keep
 * the process alive. Whatever else happens is left for the driver to meet and report, so no certificate is checked here.
 */
export async function probeServer({ scheme, hosts, timeout }: DatabaseAddress): Promise<void> {
  const target = endpointOf(hosts, BOLT_PORT);
  const socket = scheme.includes("+s") ? connectSecurely({ ...target, rejectUnauthorized: false }) : connect(target);
  const answered = new Promise((resolve) => socket.on("data", resolve).on("error", resolve).on("close", resolve));
  socket.write(GREETING);
  await withTimeout(timeout, answered).finally(() => socket.destroy());
}
