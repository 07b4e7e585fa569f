import { choice, type OptionsOf } from "../../option-schema.ts";

export const NUMBER_OPTIONS = {
  /**
   * What a regression minimises. `squared`, the default, predicts the mean; `absolute` predicts the median; `huber` is
   * squared for small errors and absolute for large ones. When catching up, the default is that of the last run.
   */
  regressionLoss: choice(
    ["squared", "absolute", "huber"],
    ["Training", "for numbers; the last two resist outliers (default: squared)"],
  ),
};

export type NumberOptions = OptionsOf<typeof NUMBER_OPTIONS>;
