"""Problems for the tests of the outputs, and readers of the files."""
import csv
import os
import subprocess
import xml.etree.ElementTree as ElementTree

PRELUDE = """local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local u = rothe.fields "u"
"""

# u = exp(-pi^2 t) sin(pi x)
HEAT = """mesh = rothe.mesh.interval(), time = { 0, 0.2 },
  equations = { u = { diffusion = 1, initial = rothe.sin(pi * x), boundary = { all = { value = 0 } } } },
"""

# u = 1 / (1 - t)
BLOW_UP = """mesh = rothe.mesh.interval(), time = { 0, 2 },
  equations = { u = { diffusion = 1, source = u ^ 2, initial = 1 } },
"""

AWKWARD = ["</script><img src=x onerror=alert(1)>", "a,b;\"c\" & 'd'", "<!--<script>", "θ °C 𝜑",
           "]]> \\u0041 %s @data@", "two\nlines\tand a tab"]


def lua_string(text):
    data = text if isinstance(text, bytes) else text.encode()
    return '"' + "".join(f"\\{byte:03}" for byte in data) + '"'


def named(names):
    """A problem with a field and an integral of each name; those of the k-th name equal k."""
    entries = [(lua_string(name), k) for k, name in enumerate(names)]
    equations = ", ".join(f"[{name}] = {{ diffusion = 1, initial = {k} }}" for name, k in entries)
    integrals = ", ".join(f"[{name}] = rothe.fields({name})" for name, _ in entries)
    return f"""name = {entries[0][0]}, mesh = rothe.mesh.interval(), time = {{ 0, 1 }},
      equations = {{ {equations} }}, integrals = {{ {integrals} }}, method = {{ step = 1 }}"""


def run(folder, problem, *settings, status=0, **process_options):
    """Solves the problem with these keys into `folder`, and returns the messages."""
    script = folder / "problem.lua"
    script.write_text(f"{PRELUDE}return rothe.problem {{ {problem} }}\n")
    words = [word for setting in ("output.formats=vtu,csv,report", *settings)
             for word in ("--set", setting)]
    done = subprocess.run([os.environ["ROTHE"], "run", script, "--output", folder, *words],
                          capture_output=True, text=True, errors="replace", **process_options)
    assert done.returncode == status, done.stderr
    return done.stderr


def listed_frames(folder):
    return [(float(entry.get("timestep")), folder / entry.get("file"))
            for entry in ElementTree.parse(folder / "solution.pvd").iter("DataSet")]


def rows(folder):
    with open(folder / "steps.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, strict=True))


def divided(mesh):
    """u is 2 + y left of x = 1/2 and 5 to the right; v = 1 + x lives on the left, and w = 3 + y on the
    right boundary."""
    return f"""mesh = rothe.mesh.{mesh}:region("a", rothe.lt(x, 0.5)):region("b", rothe.gt(x, 0.5)),
      time = {{ 0, 1 }}, method = {{ step = 1, adapt = false, degree = 2 }}, equations = {{
        u = {{ initial = rothe.by_region {{ a = 2 + y, b = 5 }}, interface = {{ {{ "a", "b", flux = 0 }} }} }},
        v = {{ region = "a", initial = 1 + x }}, w = {{ region = "right", initial = 3 + y }} }}"""
