import type { Driver, Link } from "../remote/driver.ts";
import type { Address } from "../server/address.ts";
import { serverError } from "../server/failures.ts";

export class Neo4jLink implements Link {
  constructor(private readonly address: Address) {}

  driver(): Driver {
    throw serverError("UNSUPPORTED", this.address, "Neo4j cannot be read.");
  }

  close(): void {}
}
