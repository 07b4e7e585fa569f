import { folder } from "../../../../test/support/files.ts";
import { DISK_SESSION } from "../../src/stores/disk/disk-driver.ts";
import { conformsOnLists } from "./conformance/on-lists.ts";
import { conforms } from "./conformance/suite.ts";

conforms("memory", folder);
conforms("disk, with caches of a few pages", folder, { memory: "48KiB" });
conformsOnLists("disk", DISK_SESSION, folder, { memory: "1MB" });
