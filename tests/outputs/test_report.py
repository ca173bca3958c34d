"""report.html, in Chromium."""
import math
import re
from time import sleep

import tap
from browser import Browser
from runs import AWKWARD, BLOW_UP, HEAT, divided, named, rows, run

PIXELS = "byId('picture').toDataURL()"
CHART_TITLES = "[...document.querySelectorAll('figcaption strong')].map(title => title.textContent)"


def show(folder, problem, *settings, **options):
    run(folder, problem, "output.formats=csv,report", *settings, **options)
    browser.open(folder / "report.html")


def text(name):
    return browser.evaluate(f"byId('{name}').textContent")


def numbers(words):
    return [float(word) for word in re.findall(r"-?\d[\d.]*(?:e-?\d+)?", words.replace("−", "-"))]


def press(control, *keys):
    browser.evaluate(f"byId('{control}').focus()")
    for key in keys:
        browser.press(key)


def point_at(across, up):
    """What the page says with the pointer at these shares of the picture: a value and its place."""
    browser.evaluate(f"""byId('picture').onpointermove({{
        offsetX: viewer.plot.left + {across} * viewer.plot.width,
        offsetY: viewer.plot.top + {1 - up} * viewer.plot.height }})""")
    return numbers(text("pointed"))


def check_picture(exact, tolerance):
    for across, up in (0.07, 0.13), (0.31, 0.83), (0.5, 0.5), (0.62, 0.21), (0.94, 0.44):
        value, *place = point_at(across, up)
        assert abs(value - exact(*place)) < tolerance, (value, place, exact(*place))


def at_rest(mesh, initial):
    return f"""mesh = rothe.mesh.{mesh}, time = {{ 0, 1 }}, equations = {{ u = {{ initial = {initial} }} }},
      method = {{ adapt = false, step = 1, integrator = "ros2" }}"""


def test_jumps_are_sharp_and_fields_show_only_where_they_live(folder):
    for mesh in "rectangle({ cells = 2 })", "rectangle({ cells = 130 })", "box({ cells = 2 })":
        show(folder, divided(mesh))
        assert abs(point_at(0.48, 0.5)[0] - 2.5) < 0.02 and abs(point_at(0.52, 0.5)[0] - 5) < 0.02
        press("field", "ArrowDown")
        assert abs(point_at(0.3, 0.5)[0] - 1.3) < 0.02 and not point_at(0.7, 0.5)
        press("field", "ArrowDown")
        assert abs(point_at(0.992, 0.5)[0] - 3.5) < 0.02 and not point_at(0.9, 0.5)
    show(folder, divided("interval({ cells = 2 })"))
    assert point_at(0.49, 0.5)[0] == 2 and point_at(0.51, 0.5)[0] == 5
    press("field", "End")
    assert point_at(0.2, 0.5) == [3, 1]


def test_the_keyboard_moves_through_time_and_fields(folder):
    show(folder, HEAT + "probes = { middle = { u, { 0.5 } } }", "output.times=0,0.1,0.2", "control=estimate")
    assert text("outcome") == "Solved from t = 0 to 0.2." and "rodas4p" in text("method")
    assert browser.evaluate(CHART_TITLES) == ["middle", "Step length", "Unknowns", "Local error ÷ tolerance",
                                              "Order in time", "Estimated global error (L2)"]
    pictures = set()
    for key, time in ("Home", 0), ("ArrowRight", 0.1), ("End", 0.2):
        press("time", key)
        assert numbers(text("now")) == [time]
        check_picture(lambda x: math.exp(-math.pi ** 2 * time) * math.sin(math.pi * x), 3e-3)
        pictures.add(browser.evaluate(PIXELS))
    probe, _ = numbers(browser.evaluate("byId('observed').querySelector('span').textContent"))
    assert math.isclose(probe, float(rows(folder)[-1]["middle"]), rel_tol=1e-6)
    for control, key in ("field", "ArrowDown"), ("picture", "+"), ("picture", "ArrowLeft"):
        press(control, key)
        pictures.add(browser.evaluate(PIXELS))
    assert len(pictures) == 6 and text("caption").startswith("u (estimated error) from")
    assert browser.requests == [(folder / "report.html").as_uri()]


def test_play_goes_through_every_frame_and_stops(folder):
    show(folder, HEAT, "output.times=0,0.1,0.2")
    browser.evaluate("seen = []; viewer.onTime = time => seen.push(time); byId('play').click()")
    while text("play") == "Pause":
        sleep(0.1)
    assert browser.evaluate("seen") == [0, 0.1, 0.2]


def test_maps_show_a_high_degree_and_leave_holes_empty(folder):
    for shape in "triangle", "quadrilateral":
        mesh = f"rectangle({{ cells = 3, shape = '{shape}' }}):without(rothe.gt(x, 2 / 3) * rothe.gt(y, 2 / 3))"
        show(folder, at_rest(mesh, "x ^ 4 - x * y ^ 2"), "degree=4")
        check_picture(lambda x, y: x ** 4 - x * y ** 2, 6e-3)
        assert point_at(0.9, 0.9) == []
    with_mesh = browser.evaluate(PIXELS)
    browser.evaluate("byId('mesh').click()")
    assert browser.evaluate(PIXELS) != with_mesh


def test_slices_cut_through_cells_and_along_faces(folder):
    def exact(x, y, z):
        return x * y + z * z - x * z

    for shape in "tetrahedron", "hexahedron":
        show(folder, at_rest(f"box {{ cells = 2, shape = '{shape}' }}", "x * y + z * z - x * z"),
             "degree=2", "output.report.x=0", "output.report.y=0.3")
        check_picture(lambda x, y: exact(x, y, 0.5), 6e-3)
        press("slice", "ArrowDown")
        check_picture(lambda x, z: exact(x, 0.3, z), 6e-3)
        press("slice", "ArrowDown")
        check_picture(lambda y, z: exact(0, y, z), 6e-3)


def test_large_meshes_become_rasters_that_keep_spikes(folder):
    show(folder, at_rest("rectangle { cells = 100 }", "x * x - y"), "degree=2", "output.times=0")
    assert browser.evaluate("run.pictures[0].views[0].width") > 300
    check_picture(lambda x, y: x * x - y, 6e-3)
    browser.evaluate("byId('mesh').click()")
    assert "darker means finer" in text("caption")
    show(folder, at_rest("interval { cells = 20000 }", "x + 5 * rothe.lt(rothe.abs(x - 0.25), 1e-5)"),
         "degree=1", "output.times=0")
    assert browser.evaluate("run.pictures[0].views[0].width") > 1000
    check_picture(lambda x: x, 0.02)
    assert numbers(text("caption"))[1] > 5


def test_a_long_run_keeps_its_ends_and_its_peaks_in_little_space(folder):
    show(folder, """mesh = rothe.mesh.interval { cells = 2 }, time = { 0, 1 }, equations = { u = { source = 1 } },
           probes = { blip = { u + 7 * rothe.lt(rothe.abs(t - 0.3337), 1e-5), { 0.5 } } }""",
         "step=1e-4", "adapt=false", "degree=1", "integrator=ros2", "output.frames=1000")
    times = browser.evaluate("run.pictures.map(picture => picture.time)")
    assert all(abs(time - min(0.008 * k, 1)) < 1e-9 for k, time in enumerate(times)) and len(times) == 126
    assert "126 of 1,001 frames" in text("caption")
    blip = browser.evaluate("readSeries(run.observed[0])")
    assert len(blip) <= 2049 and blip[0] == [0, 0] and blip[-1][0] == 1
    assert math.isclose(max(value for _, value in blip), 7.3337)
    assert (folder / "report.html").stat().st_size < 400_000


def test_names_stay_text(folder):
    show(folder, named(AWKWARD))
    assert browser.evaluate("document.querySelector('h1').textContent") == AWKWARD[0]
    assert browser.evaluate("document.title").startswith(AWKWARD[0])
    assert set(browser.evaluate("[...byId('field').options].map(option => option.textContent)")) == set(AWKWARD)
    assert set(browser.evaluate(CHART_TITLES)) > set(AWKWARD)
    assert browser.evaluate("[document.images.length, document.scripts.length]") == [0, 2]


def test_a_failed_run_gives_the_cause_even_without_frames(folder):
    for times, has_frames in ("0,0.5", True), ("2", False):
        message = run(folder, BLOW_UP, f"output.times={times}", status=1)
        browser.open(folder / "report.html")
        assert text("outcome").startswith("Stopped at t = 1,")
        assert len(text("failure")) > 20 and text("failure") in message
        assert browser.evaluate("[byId('failure').hidden, byId('viewer').hidden]") == [False, not has_frames]


with Browser() as browser:
    tap.main(globals())
