-- Tables as loggers, weather services and spreadsheets write them. The samples are made up.
local check = require "check"
local console = require "rothe.console"
local rothe = require "rothe"

local folder, notices = check.folder(), {}
console.notice = function(text) notices[#notices + 1] = text end

local function sample(name) return ("%s/tests/tables/samples/%s"):format(check.source, name) end
local function saved(text) return check.write(folder .. "/data.csv", text) end

-- The table must hold exactly the points, x and y in turn, from its first to its last.
local function expect_points(path, options, points, notice)
  notices = {}
  local function at(x) return rothe.table(x, path, options) end
  for k = 1, #points, 2 do
    local x, y, next_x, next_y = table.unpack(points, k, k + 3)
    check.near(at(x), y, 1e-9, "at " .. x)
    if next_x then check.near(at((x + next_x) / 2), (y + next_y) / 2, 1e-9, "after " .. x) end
  end
  check.near(at(-1e12), points[2], 0, "the first value")
  check.near(at(1e12), points[#points], 0, "the last value")
  if notice then return check.contains(notices[1] or "", "test_tables.lua:", notice) end
  check.equal(notices[1], nil, "a notice")
end

local function named(x, y, more)
  more = more or {}
  more.columns = { x, y }
  return more
end

-- Each case is a sample, the options, the points, and any notice.
for number, case in ipairs {
  { "campbell.dat", named("TIMESTAMP", "AirTC_Avg", { missing = true }), { 3600, -1.5, 10800, -2.5 } },
  { "campbell.dat", named(1, "Soil(1)", { missing = -7999, unit = "h" }), { 0, 4.25, 2, 4 } },
  { "campbell.dat", named(1, 5, { unit = "h" }), { 0, 4.25, 2, 4, 3, -7999 }, ":8: -7999 is used" },
  { "hobo.csv", named("Date Time", "Temp", { missing = true }), { 0, 41.5, 3600, 41, 46800, 47 } },
  { "hobo.csv", named(2, 4, { missing = true, unit = "h" }), { 1, 0, 13, 1022.5 } },
  {
    "buoy.txt",
    named({ "YY", "MM", "DD", "hh", "mm" }, "ATMP", { missing = "MM" }),
    { 0, 8.5, 3600, 9.5 },
  },
  {
    "german_service.txt",
    named("MESS_DATUM", "TT_TU", { missing = -999, format = "%Y%m%d%H" }),
    { 0, 1.5, 7200, 0.5 },
  },
  { "german_service.txt", named(2, 4, { missing = -999 }), { 0, 1.5, 7200, 0.5 }, "read as dates" },
  {
    "dutch_service.txt",
    named({ "YYYYMMDD", "HH" }, "T", { unit = "h", origin = "2024-03-02" }),
    { -1, 61, 0, 55, 1, 51 },
  },
  { "river.rdb", named({ "datetime", "tz_cd" }, "101_00010"), { 0, 9.5, 1800, 9.25, 3600, 9 } },
  { "forecast.csv", named("time", "temperature_2m"), { 0, 5.5, 3600, 4.5 } },
  { "solar.csv", named("time", "T2m", { origin = "2020-01-01" }), { 600, 1.25, 4200, 0.75 } },
  {
    "reanalysis.csv",
    named({ "YEAR", "DOY" }, "T2M", { format = "%Y %j", unit = "d", missing = { -999, -99 } }),
    { 0, 21.5, 2, 22.5 },
  },
  {
    "fluid.txt",
    named("Temperature (K)", "therm. cond.", { missing = true }),
    { 372.76 + 1e-12, 0.024532, 380, 0.025142, first = 0.67706 },
  },
  { "alloy.txt", nil, { 100, 9.2, 300, 14.9 } },
  { "alloy.txt", named("Temperature", "Thermal conductivity"), { 100, 9.2, 300, 14.9 } },
  { "station.txt", named({ "Date", "Time" }, "Temp Out"), { 0, 30.5, 1800, 29.5 } },
} do
  check.test(("sample %d, %s, is read"):format(number, case[1]), function()
    if not case[3].first then return expect_points(sample(case[1]), table.unpack(case, 2, 4)) end
    check.equal(rothe.table(0, sample(case[1]), case[2]), case[3].first)
    check.near(rothe.table(case[3][1], sample(case[1]), case[2]), case[3][2], 1e-12)
  end)
end

-- Each pair is 31 January 2024, 23:30 and a moment 13 hours later, and may have a format.
for _, case in ipairs {
  { "2024-01-31 23:30:00", "2024-02-01 12:30:00" },
  { "2024-01-31T23:30:00.000", "2024-02-01t12:30" },
  { "2024-01-31T23:30+01:00", "2024-02-01T06:30:00-0500" },
  { "2024-01-31 23:30 UTC", "2024-02-01 18:00 GMT+5:30" },
  { "20240131T233000Z", "20240201T1230Z" },
  { "2024/1/31 23:30", "2024/2/1 12:30" },
  { "31/01/2024 23:30", "01/02/2024 12:30" },
  { "1/31/2024 11:30 PM", "2/1/2024 12:30:00pm" },
  { "1/31/24 11:30\u{202F}p.m.", "2/1/24 12:30 p. m." },
  { "31.01.24 23:30 Uhr", "1. 2. 2024 12:30" },
  { "31-01-2024 23:30", "2024-02-01 12:30" },
  { "31 Jan 2024 23:30", "01-Feb-24 12:30" },
  { "January 31st, 2024 at 11:30 PM", "Thu Feb  1 12:30:00 2024" },
  { "Mi, 31. Januar 2024 23:30", "1 févr. 2024 12:30" },
  { "31JAN2024 23:30", "2024年2月1日 12:30" },
  { "31/01/24 23:30:00", "01/02/24 12:30", "%d/%m/%y %H:%M" },
  { "01/31/2024 23:30", "02/01/2024 12:30", "%m/%d/%Y" },
  { "31.1.2024 23.30", "1.2.2024 12.30.00", "%d.%m.%Y %H.%M.%S" },
  { "2024-01-31 11:30:00:000 PM", "2024-02-01 12:30:00:000 PM", "%F %I:%M:%S:%f %p" },
  { "2024 31 2330", "2024 32 1230", "%Y %j %H%M" },
  { "01/31 23:30", "02/01 12:30", "%m/%d %R" },
  { "1706743800", "1706790600.0", "%s" },
} do
  check.test("the date " .. case[1] .. " is read", function()
    local path = saved(("when;T\n%s;1\n%s;2\n"):format(case[1], case[2]))
    local options = { origin = "2024-01-31 23:00", unit = "min", format = case[3] }
    expect_points(path, options, { 30, 1, 810, 2 })
  end)
end

-- Each case is a text, the options, the points, and any notice.
for name, case in pairs {
  ["midnight left out"] = { "13/03/2024 23:00,1\n14/03/2024,2\n", nil, { 0, 1, 3600, 2 } },
  ["24:00"] = { "2023-12-31,23:00,1\n2023-12-31,24:00,2\n", nil, { 0, 1, 3600, 2 } },
  ["date, time and PM apart"] = { "3/13/2024 1:00 AM 1\n3/13/2024 1:00 PM 2\n", nil, { 0, 1, 43200, 2 } },
  ["a date in words between blanks"] = { "1 Mar 2024 5\n3 Mar 2024 6\n", { unit = "d" }, { 0, 5, 2, 6 } },
  ["one name over date and time"] = {
    "time T p\n2024-03-01 10:00 1 7\n2024-03-01 10:01 2 8\n",
    named("time", "p"),
    { 0, 7, 60, 8 },
  },
  ["elapsed times"] = { "00:00:00.25\t1\n25:00:00\t2\n", nil, { 0, 1, 89999.75, 2 } },
  ["hours alone"] = { "1/13/2024 1 AM,1\n1/13/2024 1 PM,2\n", nil, { 0, 1, 43200, 2 } },
  ["a unit after each value"] = {
    ",Time,1\nS/N,,6543\nProperty,,T\n1,2024-01-13 12:00,1.5 \176C\n2,2024-01-13 12:10,2 \176C\n",
    named(2, 3),
    { 0, 1.5, 600, 2 },
  },
  ["months"] = { "2024-02,1\n2024-03,2\n", { unit = "d" }, { 0, 1, 29, 2 } },
  ["one day in either order"] = { "01/02/2024 1:00,1\n01/02/2024 2:00,2\n", nil, { 0, 1, 3600, 2 } },
  ["an order that only sorting shows"] = {
    "11/01/2024,1\n12/01/2024,2\n01/02/2024,3\n",
    { unit = "d" },
    { 0, 1, 1, 2, 21, 3 },
  },
  ["the value before the date"] = { "T,day\n1,2024-03-01\n2,2024-03-02\n", nil, { 0, 1, 86400, 2 } },
  ["hours and minutes without zeros"] = {
    "2024,60,30,1\n2024,60,100,2\n",
    named({ 1, 2, 3 }, 4, { format = "%Y %j %H%M" }),
    { 0, 1, 1800, 2 },
  },
  ["a header that is repeated"] = { "t,y\n0,1\nt,y\n1,2\n", nil, { 0, 1, 1, 2 } },
  ["numbers as names"] = { "t,10,20\n0,1,5\n1,2,6\n", named("t", "20"), { 0, 5, 1, 6 } },
  ["a name in Latin-1"] = { "t;W\228rme \176C\n0;1,5\n1;2\n", named(1, "Wärme"), { 0, 1.5, 1, 2 } },
  ["a header after %"] = { "% x  k (W/m K)  c\n0 1 7\n1 2 8\n", named("x", "c"), { 0, 7, 1, 8 } },
  ["# as a name"] = { "#,t,Probe #1\n1,0,5\n2,1,6\n", named("t", "Probe #1"), { 0, 5, 1, 6 } },
  ["a line break in a name"] = { '"t\n(s)","y\n(K)"\n0,1\n1,2\n', named("t (s)", "y"), { 0, 1, 1, 2 } },
  ["line breaks and separators in quotes"] = {
    'note,t,y\n"a, ""b""\n1,2",0,1\n5" pipe,1,5\n"open,2,3\n',
    named(2, 3),
    { 0, 1, 1, 5, 2, 3 },
  },
  ["an empty cell between tabs"] = {
    "t\tA\tB\n0\t\t100\n10\t5\t200\n20\t6\t300\n",
    named(1, 2, { missing = true }),
    { 10, 5, 20, 6 },
  },
  ["tabs as padding"] = { "t\t\ty\n0\t\t1\n1000\t2\n", named(1, 2), { 0, 1, 1000, 2 } },
  ["a gap in aligned columns"] = {
    " 0   5  100\n10      200\n20   7  300\n",
    named(1, 2, { missing = true }),
    { 0, 5, 20, 7 },
  },
  ["decimal commas between blanks"] = { "0,5 1,5\n1,5 2,5\n", nil, { 0.5, 1.5, 1.5, 2.5 } },
  ["thousands"] = { "0;1.234,5\n1;2 000\n2;3'000,5\n", nil, { 0, 1234.5, 1, 2000, 2, 3000.5 } },
  ["facts above the header"] = { "Range,0,100\nt,y\n0,1\n1,2\n", nil, { 0, 1, 1, 2 } },
  ["nines that are measurements"] = { "0,80\n1,99.9\n2,-99\n3,-70\n", nil, { 0, 80, 1, 99.9, 2, -99, 3, -70 } },
  ["a filler"] = { "0,1\n1,999.9\n", nil, { 0, 1, 1, 999.9 }, ":2: 999.9 is used as a value" },
  ["a row after #"] = { "0,1\n#1,5\n2,3\n", nil, { 0, 1, 2, 3 }, ":2: '#1,5' looks like data" },
  ["a label with #"] = { "#1,0,5\nb,1,2\n", nil, { 1, 2 }, ":1: '#1,0,5' looks like data" },
  ["a total"] = { "0,1\n1,2\nTotal,3\n", nil, { 0, 1, 1, 2 }, ":3: 'Total,3' is taken as a footer" },
  ["a last row cut short"] = { "2024-03-01,1\n2024-0", nil, { 0, 1 }, "is taken as a footer" },
  ["short rows between blanks"] = { "0 1 7\n1 8\n", named(1, 2), { 0, 1, 1, 8 }, "fewer cells" },
  ["times that are not chosen"] = { "2024-03-01,1:00,5\n", named(1, 3), { 0, 5 }, "{ { 1, 2 }, 3 }" },
  ["serial dates"] = { "Date,T\n45352,5\n", nil, { 45352, 5 }, "a spreadsheet's dates" },
} do
  check.test(
    "a table with " .. name .. " is read",
    function() expect_points(saved(case[1]), table.unpack(case, 2, 4)) end
  )
end

for reason, case in pairs {
  [":2: '01/02/2024' does not show whether the day"] = { "d,y\n01/02/2024,1\n02/02/2024,2\n" },
  ["order of day, month and year"] = { "13/03/24,1\n14/03/24,2\n" },
  [":2: '01/13/2024' has its day, month and year in another"] = { "13/01/2024,1\n01/13/2024,2\n" },
  [":2: '2023-02-29' is no date or time that exists"] = { "2023-02-28,1\n2023-02-29,2\n" },
  [":2: '2024-03-01 24:30' is no date"] = { "2024-03-01 23:00,1\n2024-03-01 24:30,2\n" },
  [":1: '2024-03-01' is no date or time in the format %d/%m/%Y"] = {
    "2024-03-01,1\n",
    named(1, 2, { format = "%d/%m/%Y" }),
  },
  ["'%Q', which is not known"] = { "0,1\n", { format = "%Q" } },
  ["both have a time zone"] = { "2024-03-01 00:00Z,1\n2024-03-01 01:00,2\n" },
  ["summer time"] = { "2023-10-29 02:00,1\n2023-10-29 02:30,1\n2023-10-29 02:00,2\n" },
  ["past midnight"] = { "22:00,1\n23:00,1\n00:00,2\n" },
  ["the origin 'noon' is not a date"] = { "2024-03-01,1\n", { origin = "noon" } },
  ["has a time zone, and the table has none"] = { "2024-03-01,1\n", { origin = "2024-03-01T00:00Z" } },
  ["argument and the value would be column 1"] = { "t,y\n0,1\n", named(1, "T") },
  ["write the origin '01/02/2024' as"] = { "2024-03-01,1\n", { origin = "01/02/2024" } },
  ["`origin` and `unit` are for dates"] = { "0,1\n", { unit = "h" } },
  ["unknown unit 'hours'"] = { "0,1\n", { unit = "hours" } },
  ["columns must be two positions or names"] = { "0,1\n", { columns = { 1, 2, 3 } } },
  ["no column is named 'Ari'; the header has 't', 'Air'"] = { "t,Air\n0,1\n", named("t", "Ari") },
  ["has no header"] = { "0,1\n", named("t", "y") },
  ["both column 2 and column 3"] = { "t,T (a),T (b)\n0,1,2\n", named(1, "T ") },
  ["no row of data follows"] = { "t,y\n", named("t", "y") },
  ["or by the names 'day', 'a', 'b'"] = { "day,a,b\n2024-03-01,1,2\n" },
  [":2: '0  100' lacks one"] = { "t\tA\tB\n0\t\t100\n10\t5\t200\n", named(1, 2) },
  [":2: '0  7' lacks one"] = { "t\tA\tB\n0\t\t7\n1\t\t8\n", named(1, 2) },
  [":3: '1,2,5,7' has 4 cells, and the header 3"] = { "t,a,b\n0,1,7\n1,2,5,7\n", named("t", "b") },
  ["give the columns by position"] = { "t air temp rh p\n0 1 2 3\n", named("t", "rh") },
  [":2: 'NAN' is not a number; `missing = true`"] = { "0,1\n1,NAN\n" },
  ['say missing = "MM"'] = { "0 1\n1 MM\n2 3\n", named(1, 2) },
  [":4: 'more' is not a number, but stands between"] = { 'a,0,1\n"b\n",1,1\nmore\nc,2,3\n' },
  ["nor units that vary"] = { "0,900 mV\n1,1.1 V\n", named(1, 2) },
  ["dates in an unusual form"] = { "1/13/2024 1 o'clock,5\n1/14/2024 2 o'clock,6\n" },
  ["every value is missing"] = { "0,-9\n", { missing = -9 } },
  ["use one decimal mark"] = { "0;1.000;2,5\n1;2.000;3,5\n", named(1, 2) },
  ["save the table as CSV"] = { "PK\3\4\20\0" },
} do
  check.test("a table is refused: " .. reason, function()
    check.fails(function() rothe.table(0, saved(case[1]), case[2]) end, reason)
  end)
end

check.test("values may start far down a file", function()
  local rows = { ("a line of a long preamble\n"):rep(500), "t,y\n" }
  for k = 1, 500 do
    rows[#rows + 1] = k .. ",\n"
  end
  local path = saved(table.concat(rows) .. "501,7\n")
  expect_points(path, named("t", "y", { missing = true }), { 501, 7 })
end)

check.done()
