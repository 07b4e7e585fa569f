import { folder } from "../../../../test/support/files.ts";
import { conforms } from "./conformance/suite.ts";

conforms("memory", folder);
conforms("disk, with caches of a few pages", folder, { memory: "48KiB" });
