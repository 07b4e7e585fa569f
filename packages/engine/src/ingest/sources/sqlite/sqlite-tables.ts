import { groupBy } from "../../../platform/group-by.ts";
import type { DeclaredForeignKey, DeclaredTable } from "../catalog-tables.ts";
import type { SqliteFile } from "./sqlite-file.ts";

// SQLite marks the tables behind a virtual one as "shadow" only if it has the module, which for FTS3 and FTS4 it lacks.
const TABLES = `SELECT name FROM pragma_table_list AS own
  WHERE schema = 'main' AND type = 'table' AND name NOT GLOB 'sqlite_*' AND NOT EXISTS (
    SELECT 1 FROM pragma_table_list AS module WHERE module.type = 'virtual' AND own.name IN (module.name || '_content',
      module.name || '_segments', module.name || '_segdir', module.name || '_docsize', module.name || '_stat'))
  ORDER BY name`;

const COLUMNS = "SELECT name, type, pk FROM pragma_table_xinfo(?) ORDER BY cid";

const UNIQUE_KEYS = `SELECT list.name, part.name FROM pragma_index_list(?) AS list, pragma_index_info(list.name) AS part
  WHERE "unique" AND NOT partial AND origin <> 'pk' ORDER BY list.seq DESC, seqno`;

const FOREIGN_KEYS = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq';

function uniqueKeysOf(file: SqliteFile, table: string): string[][] {
  const indexes = groupBy(file.rows<[string, string | null]>(UNIQUE_KEYS, table), ([index]) => index);
  const keys = [...indexes.values()].map((parts) => parts.map(([, column]) => column));
  // A part without a name is an expression.
  return keys.filter((key): key is string[] => !key.includes(null));
}

function foreignKeysOf(file: SqliteFile, table: string): DeclaredForeignKey[] {
  const keys = groupBy(file.rows<[number, string, string, string | null]>(FOREIGN_KEYS, table), ([id]) => id);
  return [...keys.values()].map((parts) => ({
    columns: parts.map(([, , from]) => from),
    table: parts[0][1],
    references: parts.flatMap(([, , , to]) => to ?? []),
  }));
}

export function sqliteTables(file: SqliteFile): DeclaredTable[] {
  return file.rows<[string]>(TABLES).map(([name]) => {
    const columns = file.rows<[string, string, number]>(COLUMNS, name);
    const keyParts = columns.filter(([, , place]) => place > 0).sort((a, b) => a[2] - b[2]);
    return {
      name,
      address: name,
      columns: columns.map(([name, type]) => ({ name, type })),
      primaryKey: keyParts.map(([column]) => column),
      uniqueKeys: uniqueKeysOf(file, name),
      foreignKeys: foreignKeysOf(file, name),
    };
  });
}
