"""Trains LightGBM on window aggregates that DuckDB computes, and prints its scores as a JSON line.

The labels and features are SQL that was written for each data set, as a data scientist would write it.
"""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path

import duckdb
import lightgbm
import pandas
from sklearn.metrics import mean_absolute_error, roc_auc_score

DAYS = (7, 14, 30, 90, 365, 100_000)


@dataclass(frozen=True)
class Events:
    """A table whose rows have an entity and a time, with the SQL of the numbers to add up and the keys to count."""

    file: str
    key: str
    time: str
    numbers: tuple[str, ...]
    distinct: tuple[str, ...] = ()


RESULTS = ("grid", "position", "positionOrder", "points", "laps", "rank", "(statusId <> 1)::INT")
F1 = (
    Events("results.csv.gz", "driverId", "date", RESULTS, ("constructorId",)),
    Events("qualifying.csv", "driverId", "date", ("position", "(position <= 3)::INT")),
    Events("standings.csv.gz", "driverId", "date", ("points", "position", "wins")),
)
AMOUNTS = ("sales_value", "quantity", "retail_disc", "coupon_disc")
PURCHASES = Events("transactions.csv.gz", "household_id", "transaction_timestamp", AMOUNTS, ("basket_id", "store_id"))
JOURNEY = (PURCHASES, Events("coupon_redemptions.csv", "household_id", "redemption_date", ()))


def journey_examples(folder: Path, days: int, target: str) -> str:
    """Households that bought in the last 90 days, at moments a window apart. Validation is from 8 October."""
    return f"""
        WITH rows AS (SELECT household_id, sales_value, transaction_timestamp AS at FROM '{folder / PURCHASES.file}'),
        moments AS (
            SELECT TIMESTAMP '2017-10-08' + INTERVAL (step * {days}) DAY AS t FROM range(-100, 100) steps(step)
            WHERE t >= (SELECT min("at") FROM rows) AND t + INTERVAL {days} DAY <= (SELECT max("at") FROM rows))
        SELECT household_id AS entity, t, {target} AS target,
            CASE WHEN t < '2017-10-08' THEN 'train' WHEN t < '2017-11-05' THEN 'val' ELSE 'test' END AS split
        FROM moments JOIN rows ON "at" > t - INTERVAL 90 DAY AND "at" <= t + INTERVAL {days} DAY
        GROUP BY entity, t HAVING min("at") <= t"""


def examples_of(folder: Path, task: str) -> str:
    if task == "churn":
        return journey_examples(folder, 14, '(max("at") <= t)::INT')
    if task == "spend":
        return journey_examples(folder, 28, 'coalesce(sum(sales_value) FILTER ("at" > t), 0)')
    target = {"dnf": "did_not_finish", "top3": "qualifying", "position": "position"}[task]
    path = folder / "tasks" / f"driver-{task}.csv"
    return f"SELECT driverId AS entity, date::TIMESTAMP AS t, {target} AS target, split FROM '{path}'"


def aggregates_of(database: duckdb.DuckDBPyConnection, folder: Path, events: Events) -> pandas.DataFrame:
    """Counts, sums, means and distinct counts in each window, and the days since the first and the last row."""
    time = f"r.{events.time}::TIMESTAMP"
    measures = [f"count({time})", *(f"{op}({number})" for number in events.numbers for op in ("sum", "avg"))]
    columns = [f"date_diff('second', {end}({time}), seen) / 86400" for end in ("min", "max")]
    for days in DAYS:
        distinct = [f"count(DISTINCT {key})" for key in events.distinct]
        columns += [f"{measure} FILTER ({time} > seen - INTERVAL {days} DAY)" for measure in measures + distinct]
    named = ", ".join(f"({column})::DOUBLE AS c{at}" for at, column in enumerate(columns))
    return database.sql(f"""
        SELECT {named} FROM examples LEFT JOIN '{folder / events.file}' r ON r.{events.key} = entity AND {time} <= seen
        GROUP BY entity, t, seen ORDER BY t, entity""").df()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("task", choices=["dnf", "top3", "position", "churn", "spend"])
    parser.add_argument("--freeze-at", default="9999-01-01")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    is_f1 = args.task not in ("churn", "spend")
    database = duckdb.connect()
    examples = examples_of(args.folder, args.task)
    with_freeze = f"SELECT *, least(t, ?::TIMESTAMP) AS seen FROM ({examples})"
    database.execute(f"CREATE TABLE examples AS {with_freeze}", [args.freeze_at])
    rows = database.sql("SELECT * FROM examples ORDER BY t, entity").df()
    parts = [aggregates_of(database, args.folder, events) for events in (F1 if is_f1 else JOURNEY)]
    if is_f1:
        drivers = args.folder / "drivers.csv"
        ages = f"SELECT date_diff('day', dob::DATE, t) FROM examples JOIN '{drivers}' ON driverId = entity"
        parts.append(database.sql(f"{ages} ORDER BY t, entity").df())
    features = pandas.concat(parts, axis=1).to_numpy(dtype=float)
    is_number = args.task in ("position", "spend")
    masks = [rows.split == name for name in ("train", "val", "test")]
    train, validation, test = ((features[mask], rows.target[mask]) for mask in masks)
    settings = {
        "objective": "l1" if is_number else "binary",
        "learning_rate": 0.03,
        "num_leaves": 15,
        "feature_fraction": 0.5,
        "bagging_fraction": 0.8,
        "bagging_freq": 1,
        "seed": args.seed,
        "verbose": -1,
    }
    stopping = lightgbm.early_stopping(100, verbose=False)
    watched = [lightgbm.Dataset(*validation)]
    model = lightgbm.train(settings, lightgbm.Dataset(*train), 3000, watched, callbacks=[stopping])
    name, score = ("mae", mean_absolute_error) if is_number else ("auc", roc_auc_score)
    scores = {
        split: {name: score(targets, model.predict(inputs)), "count": len(targets)}
        for split, (inputs, targets) in {"validation": validation, "test": test}.items()
    }
    print(json.dumps(scores))


if __name__ == "__main__":
    main()
