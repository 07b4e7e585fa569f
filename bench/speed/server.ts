import { type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import type { Hello, Reply, Request } from "./protocol.ts";
import { type Command, ENVIRONMENT, inRepo } from "./systems.ts";

/** One system's process, which is idle between requests. */
export class Server implements AsyncDisposable {
  private constructor(
    private readonly child: ChildProcessByStdio<Writable, Readable, null>,
    private readonly lines: AsyncIterator<string>,
    readonly hello: Hello,
  ) {}

  static async start([program, ...args]: Command): Promise<Server> {
    const child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"], env: ENVIRONMENT, cwd: inRepo("") });
    const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    const { value, done } = await lines.next();
    if (done) throw new Error(`${program} did not start serving.`);
    return new Server(child, lines, JSON.parse(value));
  }

  get pid(): number {
    return this.child.pid as number;
  }

  async ask(request: Request): Promise<Reply> {
    this.child.stdin.write(`${JSON.stringify(request)}\n`);
    const { value, done } = await this.lines.next();
    const reply: Reply | { error: string } = done ? { error: "its process ended" } : JSON.parse(value);
    if (!("error" in reply)) return reply;
    throw new Error(`${this.hello.system}, ${request.work}, ${request.setting}: ${reply.error}`);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.child.stdin.end();
    if (this.child.exitCode === null && this.child.signalCode === null) await once(this.child, "exit");
  }
}
