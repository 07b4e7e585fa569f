// The functions that an import installs. They are PL/pgSQL, so they need no superuser and no extension. Their bodies hold no
// user's text: each finds the graph's schema through its own `search_path`.

const settings = (schema: string): string =>
  `stable set search_path = pg_catalog, ${schema}, pg_temp set jit = off set enable_seqscan = off set plan_cache_mode = force_generic_plan`;

/** The `i`th number of a row's stream, uniform in [0, 1). */
const CHANCE = "select (hashint8extended(i, seed) & 9007199254740991)::float8 / 9007199254740992";

const DRAW = `
declare
  list record;
  lo int; hi int; size int; seed bigint; pick int; used int := 0; kept int := 0;
  picks int[]; ends int[]; numbers int[]; totals float8[];
  last int := -1; last_lo int; last_hi int;
  is_weighted boolean := strategy in ('edge_weight', 'in_degree');
begin
  rows := '{}'; offsets := '{}'; targets := '{}'; edges := '{}';
  for list in execute format('select u.n::int, l.* from unnest($1) with ordinality as u (vertex, n),
      lateral (select * from %s where vertex = u.vertex offset 0) as l', lists) using vertices loop
    -- The positions lo + 1 to hi are in the row's window.
    lo := coalesce(width_bucket(afters[list.n], list.times), 0);
    hi := coalesce(width_bucket(untils[list.n], list.times), list.degree);
    size := hi - lo;
    continue when size <= 0;
    seed := seeds[list.n];
    -- Rows of one vertex come together, and share the work that depends on its list alone.
    if list.vertex <> last or lo <> last_lo or hi <> last_hi then
      last := list.vertex; last_lo := lo; last_hi := hi;
      ends := list.targets[lo + 1:hi];
      if with_edges then numbers := list.edges[lo + 1:hi]; end if;
      if strategy = 'edge_weight' then
        totals := array(select sum(w::float8) over (rows unbounded preceding) from unnest(list.weights[lo + 1:hi]) as w);
      elsif strategy = 'in_degree' then
        execute format('select array(select sum(case when $2 is null then b.degree
            else width_bucket($3, b.times) - width_bucket($2, b.times) end) over (order by t.n)::float8
          from unnest($1) with ordinality as t (vertex, n),
            lateral (select degree, times from %s where vertex = t.vertex offset 0) as b order by t.n)', reverse_lists)
          into totals using ends, afters[list.n], untils[list.n];
        if untils is not null then last := -1; end if;
      elsif strategy = 'topk' then
        picks := array(select n from unnest(list.weights[lo + 1:hi]) with ordinality as u (w, n) order by w desc, n limit k);
      end if;
    end if;

    if strategy = 'random' or is_weighted then
      continue when is_weighted and totals[size] = 0;
      for i in 1 .. k loop
        if is_weighted then
          pick := least(size, 1 + width_bucket(chance(seed, i) * totals[size], totals));
        else
          pick := 1 + floor(chance(seed, i) * size);
        end if;
        targets[used + i] := ends[pick];
        if with_edges then edges[used + i] := numbers[pick]; end if;
      end loop;
      used := used + k;
    else
      if strategy = 'edge_weight_without_replacement' then
        picks := array(select n from unnest(list.weights[lo + 1:hi]) with ordinality as u (w, n) where w > 0
          order by ln(1 - chance(seed, n)) / w desc limit k);
      elsif strategy = 'random_without_replacement' and size > k and k > 64 then
        picks := array(select n from generate_series(1, size) as n order by chance(seed, n) limit k);
      elsif strategy = 'random_without_replacement' and size > k then
        -- Floyd's algorithm.
        picks := '{}';
        for top in size - k + 1 .. size loop
          pick := 1 + floor(chance(seed, top) * top);
          picks := picks || case when pick = any(picks) then top else pick end;
        end loop;
      elsif strategy <> 'topk' then
        picks := null;
      end if;
      for i in 1 .. coalesce(cardinality(picks), least(k, size)) loop
        pick := coalesce(picks[i], case when strategy = 'latest' then size + 1 - i else i end);
        used := used + 1;
        targets[used] := ends[pick];
        if with_edges then edges[used] := numbers[pick]; end if;
      end loop;
    end if;
    kept := kept + 1;
    rows[kept] := list.n - 1;
    offsets[kept] := used;
  end loop;
end`;

const GRAPH_SCAN = `
declare
  name text := (select scan from hopgraph_tables as t where t.type = edge_type and t.direction = graph_scan.direction);
begin
  if name is null then
    raise exception 'no edge type % joins a vertex type to itself in the direction %', edge_type, direction;
  end if;
  return query execute format(
    'select unnest(vertices), depth, unnest(parents) from %I($1, $2, 9223372036854775807)', name) using root, hops;
end`;

export const sharedFunctions = (schema: string): string => `
create or replace function ${schema}.chance(seed bigint, i bigint) returns float8 language sql immutable as $$${CHANCE}$$;

create or replace function ${schema}.draw(
  lists regclass, strategy text, k int, vertices int[], seeds int[], with_edges boolean default true,
  afters float8[] default null, untils float8[] default null, reverse_lists regclass default null,
  out rows int[], out offsets int[], out targets int[], out edges int[]
) language plpgsql ${settings(schema)} as $$${DRAW}$$;

create or replace function ${schema}.graph_scan(edge_type text, direction text, root int, hops int)
returns table (vertex int, depth int, parent int) language plpgsql ${settings(schema)} as $$${GRAPH_SCAN}$$;`;

/**
 * A graph scan of one table of lists, a row for each level. It names its table, so its one statement is planned once. Where
 * edges lead both ways, a level can lead back only to itself and the one before, so no others are remembered.
 */
export const scanFunction = (schema: string, lists: string, isSymmetric: boolean): string => `
create function ${schema}.scan_${lists}(root int, hops int, most bigint)
returns table (depth int, vertices int[], parents int[], edges bigint) language plpgsql ${settings(schema)} as $$
declare
  seen int[] := array[root];
  frontier int[];
begin
  depth := 0; vertices := seen; parents := '{NULL}'; edges := 0;
  while vertices is not null loop
    return next;
    most := most - edges;
    exit when depth >= hops or most < 0;
    frontier := vertices;
    select array_agg(target) filter (where parent >= 0), array_agg(parent) filter (where parent >= 0), sum(count) - cardinality(seen)
      into vertices, parents, edges
      from (select target, min(parent) as parent, count(*) from (
        select unnest(targets), vertex from ${lists} where vertex = any(frontier) union all select unnest(seen), -1
      ) as reached (target, parent) group by target) as level;
    seen := ${isSymmetric ? "frontier" : "seen"} || vertices;
    depth := depth + 1;
  end loop;
end$$;`;
