// What each database says of its tables, before `readCatalog` joins it up.

export interface CatalogColumn {
  readonly name: string;
  /** As the database spells it. In SQLite it is whatever was declared, and may be empty. */
  readonly type: string;
}

export interface DeclaredForeignKey {
  readonly columns: readonly string[];
  /** The `address` of the table that it refers to. */
  readonly table: string;
  /** Empty for that table's primary key. */
  readonly references: readonly string[];
}

export interface DeclaredTable {
  readonly name: string;
  /** What a source gives as its `table`. */
  readonly address: string;
  readonly columns: readonly CatalogColumn[];
  readonly primaryKey: readonly string[];
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly foreignKeys: readonly DeclaredForeignKey[];
}
