// The Lua that changes which version, or which import, is the graph. It runs on the one shard that has the graph's key, so
// each step is atomic. Each may be sent twice.

/** How many of the latest updates' keys are remembered. */
const KEYS_KEPT = 100_000;

/** Gives the tags whose keys are to be removed, or nothing if there is a graph that is not to be replaced. */
export const BEGIN_IMPORT = `
local graph, call = KEYS[1], redis.call
if ARGV[2] == '0' and call('HEXISTS', graph, 'catalog') == 1 then return false end
local earlier = call('HGET', graph, 'importing')
if earlier and earlier ~= ARGV[1] then
  call('SADD', graph .. ':stale', earlier)
  call('UNLINK', graph .. ':keys:' .. earlier, graph .. ':order:' .. earlier)
end
call('HSET', graph, 'importing', ARGV[1])
return call('SMEMBERS', graph .. ':stale')`;

/** Gives the tags whose keys are to be removed, or nothing if another import has begun. */
export const END_IMPORT = `
local graph, call = KEYS[1], redis.call
local old = call('HGET', graph, 'tag')
if old ~= ARGV[1] then
  if call('HGET', graph, 'importing') ~= ARGV[1] then return false end
  if old then
    call('SADD', graph .. ':stale', old)
    call('UNLINK', graph .. ':keys:' .. old, graph .. ':order:' .. old)
  end
  call('DEL', graph)
  call('HSET', graph, 'tag', ARGV[1], 'version', ARGV[2], 'catalog', ARGV[3])
end
return call('SMEMBERS', graph .. ':stale')`;

const REMEMBER = `
local graph, call = KEYS[1], redis.call
local function remember(key, applied)
  local keys, order = graph .. ':keys:' .. ARGV[1], graph .. ':order:' .. ARGV[1]
  if call('HSET', keys, key, applied) == 1 and call('RPUSH', order, key) > ${KEYS_KEPT} then
    call('HDEL', keys, call('LPOP', order))
  end
end
`;

export const REMEMBER_KEYS = `${REMEMBER}
for i = 2, #ARGV, 2 do remember(ARGV[i], ARGV[i + 1]) end`;

/** Gives what a writer must know: the import's tag, an update that is under way, and what its own key gave before. */
export const WRITER_STATE = `
local tag, pending = unpack(redis.call('HMGET', KEYS[1], 'tag', 'pending'))
return {tag, pending, tag and redis.call('HGET', KEYS[1] .. ':keys:' .. tag, ARGV[1])}`;

/** Gives the catalog, unless it is of this tag and version. */
export const NEWER_CATALOG = `
local tag, version = unpack(redis.call('HMGET', KEYS[1], 'tag', 'version'))
if tag ~= ARGV[1] then error({err = 'HOPGRAPH gone'}) end
return tonumber(version) > tonumber(ARGV[2]) and redis.call('HGET', KEYS[1], 'catalog')`;

/** Decides an update: from here on it will be finished, by its writer or by the next. Gives 0 if another came first. */
export const DECIDE = `${REMEMBER}
local mark = graph .. ':decided:' .. ARGV[3]
if call('EXISTS', mark) == 1 then return 1 end
local tag, version, pending = unpack(call('HMGET', graph, 'tag', 'version', 'pending'))
if tag ~= ARGV[1] or version ~= ARGV[2] or pending then return 0 end
call('HSET', graph, 'pending', ARGV[4])
call('SET', mark, 1, 'PX', ARGV[5])
if ARGV[6] then remember(ARGV[6], ARGV[7]) end
return 1`;

/** Shows readers an update that every partition has. */
export const PUBLISH = `
local tag, version = unpack(redis.call('HMGET', KEYS[1], 'tag', 'version'))
if tag ~= ARGV[1] or version + 1 ~= tonumber(ARGV[2]) then return 0 end
redis.call('HSET', KEYS[1], 'version', ARGV[2], 'catalog', ARGV[3])
return redis.call('HDEL', KEYS[1], 'pending')`;
