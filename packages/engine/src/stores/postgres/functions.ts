import type { StrategyTable } from "../external/driver.ts";

// The functions that an import installs. They are SQL and PL/pgSQL, so they need no superuser and no extension. Those in dollar quotes
// hold no user's text: each finds the graph's schema through its own `search_path`.

const settings = (schema: string): string =>
  `stable set search_path = pg_catalog, ${schema}, pg_temp set jit = off set enable_seqscan = off set plan_cache_mode = force_generic_plan`;

/** The `i`th number of a row's stream, uniform in [0, 1). */
const CHANCE = "select (hashint8extended(i, seed) & 9007199254740991)::float8 / 9007199254740992";

/** Appends `count` edges to the result. `pick` is the position of the `i`th in the row's window, counted from 1. */
const take = (count: string, pick: string): string => `taken := ${count};
      for i in 1 .. taken loop
        pick := ${pick};
        targets[used + i] := ends[lo + pick];
        if with_edges then edges[used + i] := numbers[lo + pick]; end if;
      end loop;`;

const TAKE_PICKS = take("cardinality(picks)", "picks[i]");
const TAKE_BY_TOTALS = `continue when totals[size] = 0;
      ${take("k", "least(size, 1 + width_bucket(chance(seed, i) * totals[size], totals))")}`;
const WEIGHTS = "unnest(list.weights[lo + 1:hi]) with ordinality as u (w, n)";

/**
 * The branch of `draw` for each strategy. These are exactly the strategies of format 1, and no other may be added without a
 * new format version: a database keeps the function that its import installed, its readers may not be allowed to replace it,
 * and the first release's takes the first k edges for any strategy that it does not know.
 */
export const SQL_DRAWS = {
  random: take("k", "1 + floor(chance(seed, i) * size)"),
  // Floyd's algorithm, unless k is large.
  random_without_replacement: `if size <= k then ${take("size", "i")} else
      if k > 64 then
        picks := array(select n from generate_series(1, size) as n order by chance(seed, n) limit k);
      else
        picks := '{}';
        for top in size - k + 1 .. size loop
          pick := 1 + floor(chance(seed, top) * top);
          picks := picks || case when pick = any(picks) then top else pick end;
        end loop;
      end if;
      ${TAKE_PICKS} end if;`,
  full: take("least(k, size)", "i"),
  latest: take("least(k, size)", "size + 1 - i"),
  topk: `if is_new then picks := array(select n from ${WEIGHTS} order by w desc, n limit k); end if;
      ${TAKE_PICKS}`,
  edge_weight: `if is_new then totals := array(select sum(w::float8) over (rows unbounded preceding) from ${WEIGHTS}); end if;
      ${TAKE_BY_TOTALS}`,
  edge_weight_without_replacement: `picks := array(select n from ${WEIGHTS} where w > 0 order by ln(1 - chance(seed, n)) / w desc limit k);
      ${TAKE_PICKS}`,
  in_degree: `if is_new or untils is not null then
        execute format('select array(select sum(case when $2 is null then b.degree
            else width_bucket($3, b.times) - width_bucket($2, b.times) end) over (order by t.n)::float8
          from unnest($1) with ordinality as t (vertex, n),
            lateral (select degree, times from %s where vertex = t.vertex offset 0) as b order by t.n)', reverse_lists)
          into totals using ends[lo + 1:hi], afters[list.n], untils[list.n];
      end if;
      ${TAKE_BY_TOTALS}`,
} satisfies StrategyTable<string>;

const BRANCHES = Object.entries(SQL_DRAWS).map(([name, body]) => `when '${name}' then\n      ${body}`);

const DRAW = `
declare
  list record;
  lo int; hi int; size int; seed bigint; pick int; taken int; used int := 0; kept int := 0;
  picks int[]; ends int[]; numbers int[]; totals float8[]; moments float8[];
  last int := -1; last_lo int; last_hi int; is_new boolean;
begin
  if strategy is null or strategy <> all('{${Object.keys(SQL_DRAWS)}}'::text[]) then
    raise exception 'unknown strategy %', strategy using errcode = 'invalid_parameter_value';
  end if;
  rows := '{}'; offsets := '{}'; targets := '{}'; edges := '{}';
  for list in execute format('select u.n::int, l.* from unnest($1) with ordinality as u (vertex, n),
      lateral (select * from %s where vertex = u.vertex offset 0) as l', lists) using vertices loop
    -- Rows of one vertex come together, and share the work that depends on its list alone.
    if list.vertex <> last then
      last := list.vertex; last_lo := -1;
      ends := list.targets;
      if with_edges then numbers := list.edges; end if;
      if untils is not null then moments := list.times; end if;
    end if;
    -- The positions lo + 1 to hi are in the row's window.
    lo := 0; hi := list.degree;
    if untils is not null and hi <= 4096 then
      lo := width_bucket(afters[list.n], moments);
      hi := width_bucket(untils[list.n], moments);
    elsif untils is not null then
      -- width_bucket would copy a hub's times for each row.
      hi := 0;
      for power in reverse 30 .. 0 loop
        if moments[lo + (1 << power)] <= afters[list.n] then lo := lo + (1 << power); end if;
        if moments[hi + (1 << power)] <= untils[list.n] then hi := hi + (1 << power); end if;
      end loop;
    end if;
    size := hi - lo;
    continue when size <= 0;
    seed := seeds[list.n];
    is_new := lo <> last_lo or hi <> last_hi;
    if is_new then last_lo := lo; last_hi := hi; end if;
    case strategy
    ${BRANCHES.join("\n    ")}
    end case;
    used := used + taken;
    kept := kept + 1;
    rows[kept] := list.n - 1;
    offsets[kept] := used;
  end loop;
end`;

/** A branch for each table of lists, since a statement that is put together at each call is planned at each call. */
const graphScan = (scanned: readonly string[]): string => `
declare
  lists text := (select name from hopgraph_tables as t where t.type = edge_type and t.direction = graph_scan.direction);
begin
  ${scanned
    .map(
      (lists) => `if lists = '${lists}' then
    return query select unnest(vertices), level, unnest(parents) from scan_${lists}(root, hops, 9223372036854775807);
    return;
  end if;`,
    )
    .join("\n  ")}
  raise exception 'no edge type % joins a vertex type to itself in the direction %', edge_type, direction;
end`;

export const sharedFunctions = (schema: string, scanned: readonly string[]): string => `
create or replace function ${schema}.chance(seed bigint, i bigint) returns float8 language sql immutable as $$${CHANCE}$$;

create or replace function ${schema}.draw(
  lists regclass, strategy text, k int, vertices int[], seeds int[], with_edges boolean default true,
  afters float8[] default null, untils float8[] default null, reverse_lists regclass default null,
  out rows int[], out offsets int[], out targets int[], out edges int[]
) language plpgsql ${settings(schema)} as $$${DRAW}$$;

create or replace function ${schema}.graph_scan(edge_type text, direction text, root int, hops int)
returns table (vertex int, depth int, parent int) language plpgsql ${settings(schema)} as $$${graphScan(scanned)}$$;`;

/**
 * A graph scan of one table of lists, a row for each level. It is one statement whose state is arrays, since starting one
 * for each level costs more than a small level does. Where edges lead both ways, a level can lead back only to itself and
 * the one before, so no others are remembered.
 */
export const scanFunction = (schema: string, lists: string, isSymmetric: boolean): string => `
create function ${schema}.scan_${lists}(root int, hops int, most bigint)
returns table (level int, vertices int[], parents int[], edges bigint) language sql stable as ${literal(`
with recursive levels (level, vertices, parents, seen, edges) as (
  select 0, array[root], array[null::int], array[root], 0::bigint
  union all
  select level + 1, found, via, ${isSymmetric ? "vertices" : "seen"} || found, edges + read
  from levels, lateral (
    select array_agg(target) filter (where parent >= 0) as found, array_agg(parent) filter (where parent >= 0) as via,
      sum(count)::bigint - cardinality(seen) as read
    from (select target, min(parent) as parent, count(*) from (
      select unnest(targets), vertex from ${schema}.${lists} where vertex = any(vertices) union all select unnest(seen), -1
    ) as reached (target, parent) group by target) as grouped
  ) as next
  where level < hops and edges <= most and vertices is not null
)
select level, vertices, parents, edges from levels`)}`;

/** For a body that names the schema, whose text could end any other kind of quotes. */
const literal = (text: string): string => `E'${text.replace(/['\\]/g, "$&$&")}'`;
