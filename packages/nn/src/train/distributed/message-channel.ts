import type { RedisConnection } from "@hopgraph/engine/internal";
import { BEAT_MS } from "./membership.ts";
import type { DistributedSettings } from "./options.ts";

/** Small enough that one command neither stalls Redis nor nears its time-out on a slow network. */
const PIECE_BYTES = 1 << 20;

// Adds piece number ARGV[2] only if it is the next, so a retry adds nothing. Returns the number of the next piece.
const APPEND = `
local length = redis.call('XLEN', KEYS[1])
if ARGV[2] and length == tonumber(ARGV[2]) then
  length = length + 1
  redis.call('XADD', KEYS[1], '0-' .. length, ARGV[3], ARGV[4])
end
redis.call('PEXPIRE', KEYS[1], ARGV[1])
return length`;

type RedisStreamReply = [key: Buffer, entries: [id: Buffer, fields: [pieces: Buffer, piece: Buffer]][]][] | null;

/**
 * Carries one message from each rank in each round. A message is a Redis stream, since many readers can block on one and
 * reading does not consume it. Every command has one key, so a cluster spreads the messages over its shards.
 */
export class RedisMessageChannel {
  /** This rank's last two messages. A rank that has sent in one round has read all of the previous round. */
  readonly #sent = new Map<number, Buffer>();

  constructor(
    private readonly connection: RedisConnection,
    private readonly settings: DistributedSettings,
    private readonly token: string,
  ) {}

  async send(round: number, message: Buffer): Promise<void> {
    this.#sent.set(round, message);
    const old = this.#sent.delete(round - 2) && this.#key(this.token, round - 2);
    await Promise.all([this.#write(round, message, 0), old && this.connection.run((client) => client.unlink(old))]);
  }

  /** Waits for a message, until `reasonToStop` gives an error and the message is still not there. */
  async receive(token: string, round: number, reasonToStop: () => { error: unknown } | undefined): Promise<Buffer> {
    const key = this.#key(token, round);
    const wait = Math.ceil(Math.min(BEAT_MS, this.settings.address.timeout / 8));
    const pieces: Buffer[] = [];
    for (;;) {
      // Asked first, so that what a rank sent before it left is still read.
      const reason = reasonToStop();
      const found = (await this.connection.run((client) =>
        client.xreadBuffer("COUNT", 1, "BLOCK", reason ? 1 : wait, "STREAMS", key, `0-${pieces.length}`),
      )) as RedisStreamReply;
      if (found) {
        const [[, [[, [count, piece]]]]] = found;
        if (pieces.push(piece) === Number(String(count))) return Buffer.concat(pieces);
      } else if (reason) throw reason.error;
      else await this.#renew();
    }
  }

  /** Keeps this rank's messages from expiring, and writes again what a restart or a failover has lost of them. */
  async #renew(): Promise<void> {
    for (const [round, message] of this.#sent) await this.#write(round, message, await this.#append(round));
  }

  async #write(round: number, message: Buffer, from: number): Promise<void> {
    const count = Math.ceil(message.length / PIECE_BYTES);
    for (let next = from; next < count; )
      next = await this.#append(round, next, count, message.subarray(next * PIECE_BYTES, (next + 1) * PIECE_BYTES));
  }

  #append(round: number, ...piece: (number | Buffer)[]): Promise<number> {
    const key = this.#key(this.token, round);
    const { lifetime } = this.settings;
    return this.connection.run((client) => client.eval(APPEND, 1, key, lifetime, ...piece) as Promise<number>);
  }

  #key(token: string, round: number): string {
    return `${this.settings.prefix}:${token}:${round}`;
  }
}
