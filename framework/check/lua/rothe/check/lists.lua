-- Lists of numbers as vectors.
local lists = {}

---The list of f(item, position).
function lists.map(list, f)
  local mapped = {}
  for k, item in ipairs(list) do
    mapped[k] = f(item, k)
  end
  return mapped
end

---Each item times a random number between -1 and 1.
function lists.random(sizes)
  return lists.map(sizes, function(size) return size * (2 * math.random() - 1) end)
end

function lists.filled(like, value)
  return lists.map(like, function() return value end)
end

---a + factor b
function lists.add(a, factor, b)
  return lists.map(a, function(item, k) return item + factor * b[k] end)
end

function lists.dot(a, b)
  local sum = 0
  for k, item in ipairs(a) do
    sum = sum + item * b[k]
  end
  return sum
end

function lists.sum(list) return lists.dot(list, lists.filled(list, 1)) end

function lists.norm(list) return math.sqrt(lists.dot(list, list)) end

---The norm of the difference, over that of `wanted`.
function lists.distance(found, wanted)
  return lists.norm(lists.add(found, -1, wanted)) / lists.norm(wanted)
end

return lists
