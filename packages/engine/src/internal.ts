// What `nn` and `cli` use of the engine beyond its public entry point.

export { egoPath } from "./batch/ego-graph.ts";
export { jsonText, LazyArray, type LazyJson, plainJson } from "./batch/lazy-json.ts";
export { labelAt } from "./batch/slot-text.ts";
export { checkKeys, checkOption, parseByteCount, wholeNumber } from "./checks/check-options.ts";
export { firstAbove, firstAtLeast } from "./columns/binary-search.ts";
export { HEAP } from "./columns/column.ts";
export { BytesDictionary } from "./columns/dictionary.ts";
export { gather as gatherColumn } from "./columns/gather.ts";
export { MomentAccumulator } from "./columns/moments.ts";
export { arange, groupPositions, sortedOffsets } from "./columns/offsets.ts";
export { type DatabaseAddress, isUrl, parseAddress } from "./connections/address.ts";
export { type RedisClient, RedisConnection } from "./connections/redis-connection.ts";
export type { OutputChunk, OutputColumn } from "./export/columns.ts";
export { csvTextCell } from "./export/csv.ts";
export { type TableFormat, tableFormat, writeTable } from "./export/write-table.ts";
export type {
  ForecastCase,
  ForecastExample,
  ForecastExampleOptions,
  ForecastExamples,
  ForecastTarget,
} from "./forecast/forecast-examples.ts";
export { RelationalGraph } from "./forecast/relational-graph.ts";
export type { TableColumn, TableRows } from "./forecast/table-rows.ts";
export { removeAbandonedDrafts, startDraft } from "./format/draft-file.ts";
export { holdsGraph } from "./format/graph-folder.ts";
export { hashOfId } from "./format/id-hash-table.ts";
export { splitNames } from "./graph/edge-split.ts";
export { schemaTables } from "./graph/graph-card.ts";
export {
  axis,
  type FigureSpec,
  GREY,
  INK,
  type LegendEntry,
  MARGIN,
  MUTED,
  PAPER,
  pixelAxes,
  WIDTH,
} from "./pictures/figure.ts";
export { fitInto, type Point2D } from "./pictures/fit-into.ts";
export { assignColours, PALETTE } from "./pictures/palette.ts";
export { draw } from "./pictures/picture.ts";
export { builtFile } from "./platform/built-file.ts";
export { groupBy } from "./platform/group-by.ts";
export { loadNativeAddon, type NativeAddon, preferHugePages } from "./platform/native-addon.ts";
export { usableCores } from "./platform/usable-cores.ts";
export { jsonRows, type QueryRow } from "./query/json-rows.ts";
export { permutation } from "./random/permutation.ts";
export { mix32, Rng } from "./random/rng.ts";
export { partitionOrder } from "./reorder/partition-order.ts";
export {
  indexSpace,
  type PartialTableStatistics,
  sameGraph,
  type VertexIndexSpace,
  withStatistics,
} from "./tables/lineage.ts";
export { filesOfUpdate } from "./updates/check-update.ts";
