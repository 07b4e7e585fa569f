// What `cli` uses of `nn` beyond its public entry point.

export type { OptionSchema, OptionSpec } from "./option-schema.ts";
export { baselineTable, partNames, scoresOfPart, scoreText } from "./report/score-table.ts";
export { trialTable, tuningSummary } from "./report/trials.ts";
export { WRITE_PREDICTIONS_OPTIONS } from "./tasks/prediction-table.ts";
export { DISTRIBUTED_OPTIONS } from "./train/distributed/options.ts";
export { holdsSearch } from "./tuning/search-folder.ts";
export { TRAIN_OPTIONS } from "./workflows/train-options.ts";
