import type { StrategyTable } from "../external/driver.ts";

// The Lua that runs in a shard. Each script is given its partition's key, and builds the names of the others from it, since
// listing a hundred thousand would cost more than reading them. They share its slot.
//
// A value starts with the version that wrote it. A writer keeps the value that it replaces for a while, under the key and
// "@" and its own version, so that an epoch under way goes on reading the version at which it began.

/** Seconds for which a replaced value is kept. */
const KEPT = 24 * 3600;

const READING = `
local base, version = KEYS[1], tonumber(ARGV[1])
local call, unpack, pack, sub, format = redis.call, struct.unpack, struct.pack, string.sub, string.format
local applied = tonumber(call('GET', base))
if not applied then error({err = 'HOPGRAPH gone'}) end
if applied < version then error({err = 'HOPGRAPH behind'}) end
local out, n = {}, 0

local function open(name, last)
  local key = base .. name
  while true do
    local head = call('GETRANGE', key, '0', last)
    if #head < 4 then error({err = key == base .. name and 'HOPGRAPH lost' or 'HOPGRAPH expired'}) end
    local written = unpack('<i4', head)
    if written <= version then return key, head end
    key = base .. name .. '@' .. written
  end
end
`;

/** Most lists are whole in their first read, and a hub's entries are fetched one at a time. */
const LISTS = `${READING}
local prefix, width, timeAt, extent = ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4]), tonumber(ARGV[5])
local vertices, spans = ARGV[6], ARGV[7]
local key, head, size, current

local function entry(i, offset, bytes)
  local start = 8 + i * width + offset
  if start + bytes <= #head then return sub(head, start + 1, start + bytes) end
  return call('GETRANGE', key, format('%d', start), format('%d', start + bytes - 1))
end

local function readWhole()
  if #head < 8 + size * width then head = call('GET', key) end
end

local function firstAbove(layout, offset, bytes, bound)
  local low, high = 0, size
  while low < high do
    local middle = math.floor((low + high) / 2)
    if unpack(layout, entry(middle, offset, bytes)) <= bound then low = middle + 1 else high = middle end
  end
  return low
end

local function window(row)
  local vertex = unpack('<i4', vertices, 4 * row + 1)
  if vertex ~= current then
    current = vertex
    key, head = open(format('%s%d', prefix, vertex), '1023')
    size = ((#head < 1024 and #head or call('STRLEN', key)) - 8) / width
    -- Later versions may have added to its end.
    if applied > version then size = firstAbove('<i4', 4, 4, extent - 1) end
  end
  if spans == '' then return 0, size end
  local after, last = unpack('<dd', spans, 16 * row + 1)
  return firstAbove('<d', timeAt, 8, after), firstAbove('<d', timeAt, 8, last)
end
`;

export const DEGREES = `${LISTS}
for row = 0, #vertices / 4 - 1 do
  local from, to = window(row)
  local loops = 0
  if string.byte(head, 5) == 1 then
    readWhole()
    for i = from, to - 1 do
      if unpack('<i4', head, 9 + i * width) == current then loops = loops + 1 end
    end
  end
  out[row + 1] = pack('<i4i4', to - from, loops)
end
return table.concat(out)`;

/** For each strategy, the body of a function that calls `take` with each position that it draws from `0 … count`. */
export const LUA_DRAWS = {
  full: `if k > 8 then readWhole() end
    for i = 0, math.min(k, count) - 1 do
      if not wanted or wanted[unpack('<i4', head, 9 + (from + i) * width)] then take(i) end
    end`,
  latest: "for i = 1, math.min(k, count) do take(count - i) end",
  random: "for i = 1, k do take(floor(chance(i) * count)) end",
  // Floyd's algorithm.
  random_without_replacement: `if count <= k then return draws.full(count) end
    local taken = {}
    for top = count - k, count - 1 do
      local i = floor(chance(top) * (top + 1))
      if taken[i] then i = top end
      taken[i] = true
      take(i)
    end`,
  topk: "for _, i in ipairs(shared(heaviest, count)) do take(i) end",
  edge_weight_without_replacement: `local function key(i) return weight(i) > 0 and math.log(1 - chance(i)) / weight(i) end
    for _, i in ipairs(best(count, key)) do take(i) end`,
  edge_weight: `local totals = shared(totalsOf, count)
    for i = 1, totals[count] > 0 and k or 0 do
      local mark, low, high = chance(i) * totals[count], 1, count
      while low < high do
        local middle = floor((low + high) / 2)
        if totals[middle] <= mark then low = middle + 1 else high = middle end
      end
      take(low - 1)
    end`,
} satisfies StrategyTable<string>;

/** For each row: a count, and that many targets with their edges. */
export const DRAW = `${LISTS}
local strategy, k, weightAt, seeds, among = ARGV[8], tonumber(ARGV[9]), tonumber(ARGV[10]), ARGV[11], ARGV[12]
local xor, shift, tobit, floor = bit.bxor, bit.rshift, bit.tobit, math.floor
local seed, from, to

local function times(a, b)
  return tobit(a % 65536 * b + shift(a, 16) * b % 65536 * 65536)
end

-- MurmurHash3's finaliser of the row's seed and a count, as a fraction of 1.
local function chance(i)
  local x = tobit(seed + times(i, 0x9e3779b9))
  x = times(xor(x, shift(x, 16)), 0x85ebca6b)
  x = times(xor(x, shift(x, 13)), 0xc2b2ae35)
  return xor(x, shift(x, 16)) % 4294967296 / 4294967296
end

local function take(i)
  n = n + 1
  out[n] = entry(from + i, 0, 8)
end

local function weight(i) return unpack('<f', head, 9 + (from + i) * width + weightAt) end

-- The k positions of highest score. Only those above the kth best so far are kept, so a hub is not sorted.
local function best(count, score)
  readWhole()
  local order, scores, size, bar = {}, {}, 0, nil
  local function cut()
    table.sort(order, function(a, b) return scores[a] > scores[b] or (scores[a] == scores[b] and a < b) end)
    for i = size, k + 1, -1 do order[i] = nil end
    size = math.min(size, k)
  end
  for i = 0, count - 1 do
    local own = score(i)
    if own and (not bar or own > bar) then
      size = size + 1
      order[size], scores[i] = i, own
      if size > 2 * k + 32 then
        cut()
        bar = scores[order[k]]
      end
    end
  end
  cut()
  return order
end

-- Rows of one vertex come together, and share what depends on its window alone.
local sharedBy, sharedValue
local function shared(make, count)
  local name = format('%d %d %d', current, from, to)
  if name ~= sharedBy then sharedBy, sharedValue = name, make(count) end
  return sharedValue
end

local function totalsOf(count)
  readWhole()
  local totals = {[0] = 0}
  for i = 1, count do totals[i] = totals[i - 1] + weight(i - 1) end
  return totals
end

local function heaviest(count) return best(count, function(i) return (weight(i)) end) end

local wanted = among ~= '' and {}
for at = 1, #among, 4 do wanted[unpack('<i4', among, at)] = true end
local draws = {}

${Object.entries(LUA_DRAWS)
  .map(([name, body]) => `function draws.${name}(count)\n${body}\nend`)
  .join("\n")}
local draw = draws[strategy] or error({err = 'ERR unknown strategy ' .. strategy})

for row = 0, #vertices / 4 - 1 do
  from, to = window(row)
  seed = unpack('<i4', seeds, 4 * row + 1)
  n = n + 1
  local first = n
  out[first] = ''
  if from < to then draw(to - from) end
  out[first] = pack('<i4', n - first)
end
return table.concat(out)`;

/** For each row of one column: a length, -1 if the row has been removed, and the cell. */
export const READ = `${READING}
local prefix, pageRows, rows = ARGV[2], tonumber(ARGV[3]), ARGV[4]
local current, page, _
for at = 1, #rows, 4 do
  local row = unpack('<i4', rows, at)
  local slot = row % pageRows
  if row - slot ~= current then
    current = row - slot
    _, page = open(format('%s%d', prefix, current / pageRows), '-1')
  end
  local start, stop = unpack('<i4i4', page, 5 + 4 * slot)
  n = n + 1
  out[n] = sub(page, start + 1, stop)
end
return table.concat(out)`;

/** Whole values, by their suffixes. */
export const VALUES = `${READING}
for i = 2, #ARGV do out[i - 1] = select(2, open(ARGV[i], '-1')) end
return out`;

/** For each hash's suffix and id: every vertex that has had that id. */
export const LOCATE = `${READING}
for i = 2, #ARGV, 2 do out[i / 2] = call('HGET', base .. ARGV[i], ARGV[i + 1]) or '' end
return out`;

/** Makes the writes that follow the first argument, each an action, a suffix, a field and a value. */
const WRITING = `
local base, version, call = KEYS[1], ARGV[1], redis.call
local function write(from)
  for i = from, #ARGV, 4 do
    local action, key, field, value = ARGV[i], base .. ARGV[i + 1], ARGV[i + 2], ARGV[i + 3]
    if action == 'id' then
      call('HSET', key, field, (call('HGET', key, field) or '') .. value)
    elseif action == 'append' then
      call('APPEND', key, value)
      if field ~= '' then call('SETRANGE', key, 4, '\\1') end
    else
      if action == 'replace' then
        call('RENAME', key, key .. '@' .. version)
        call('EXPIRE', key .. '@' .. version, ${KEPT})
      end
      call('SET', key, value)
    end
  end
end
`;

/** One numbered part of an import. Sent twice, it is written once. */
export const WRITE_PART = `${WRITING}
if call('GETBIT', base .. ':parts', ARGV[2]) == 1 then return 0 end
write(3)
return call('SETBIT', base .. ':parts', ARGV[2], 1)`;

/** Ends a partition's import, unless a failover has lost a part of it. */
export const SEAL = `
if redis.call('BITCOUNT', KEYS[1] .. ':parts') ~= tonumber(ARGV[2]) then return 0 end
redis.call('SET', KEYS[1], ARGV[1])
return 1`;

/** A partition's share of an update, unless it has had it. */
export const WRITE_VERSION = `${WRITING}
local applied = tonumber(call('GET', base))
if not applied then error({err = 'HOPGRAPH gone'}) end
if applied >= tonumber(version) then return 0 end
if applied < version - 1 then error({err = 'HOPGRAPH behind'}) end
write(2)
return call('SET', base, version)`;
