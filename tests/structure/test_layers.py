"""Folders include each other one way only, and so do the files of the solve code."""
import collections
import graphlib
import os
import pathlib
import re
import subprocess

import tap


def included_files(root):
    """Maps each C file of the product to those of the project that it includes."""
    files = {path.relative_to(root) for top in ("framework", "plugins", "sdk")
             for path in (root / top).rglob("*.[ch]")}
    includes = {}
    for file in files:
        includes[file] = set()
        for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', (root / file).read_text(), re.MULTILINE):
            places = (pathlib.Path(os.path.normpath(folder / name))
                      for folder in (file.parent, pathlib.Path("framework"), pathlib.Path("sdk")))
            includes[file].update([place for place in places if place in files][:1])
    return includes


def cycle_among(uses, group_of):
    """A cycle between groups of files, as the uses that make it, or an empty list."""
    witnesses = collections.defaultdict(dict)
    for file in sorted(uses):
        for used in sorted(uses[file]):
            if group_of(used) != group_of(file):
                witnesses[group_of(file)].setdefault(group_of(used), f"{file} uses {used}")
    try:
        graphlib.TopologicalSorter(witnesses).prepare()
    except graphlib.CycleError as error:
        ring = error.args[1]
        return [witnesses[user][used] for used, user in zip(ring, ring[1:])]
    return []


def folder_cycle(root):
    return cycle_among(included_files(root), lambda file: file.parent)


def test_no_folders_include_each_other(_):
    assert not folder_cycle(tap.SOURCE), folder_cycle(tap.SOURCE)


def test_plugins_and_the_sdk_include_nothing_of_the_host(_):
    for file, used in included_files(tap.SOURCE).items():
        assert file.parts[0] == "framework" or all(other.parts[0] != "framework" for other in used), file


def symbol_uses(sources):
    """Maps each source to those that define a symbol which its object needs."""
    objects = pathlib.Path(os.environ["ROTHE_BUILD"]) / "framework/libframework.a.p"
    defined_in, needed = {}, collections.defaultdict(set)
    for source in sources:
        listing = subprocess.run(["nm", "--extern-only", objects / ("_".join(source.parts[1:]) + ".o")],
                                 check=True, capture_output=True, text=True).stdout
        for *_, kind, name in map(str.split, listing.splitlines()):
            if kind == "U":
                needed[source].add(name)
            else:
                defined_in[name] = source
    return {source: {defined_in[name] for name in names if name in defined_in} for source, names in needed.items()}


def solve_code():
    """What the files of the folders between host and script use of each other."""
    order = re.findall(r"'([\w/]+)'", re.search(r"foreach folder : \[(.*?)\]",
                                               (tap.SOURCE / "framework/meson.build").read_text(), re.DOTALL)[1])
    folders = set(order[order.index("host") + 1:order.index("script")])
    assert "solve" in folders
    uses = {file: used for file, used in included_files(tap.SOURCE).items()
            if file.parts[0] == "framework" and file.parts[1] in folders}
    by_symbols = symbol_uses([file for file in uses if file.suffix == ".c"])
    assert any(by_symbols.values())
    return {file: used | by_symbols.get(file, set()) for file, used in uses.items()}


def unit_of(file):
    return file.with_suffix("")


def test_the_solve_code_has_no_ring_of_files(_):
    ring = cycle_among(solve_code(), unit_of)
    assert not ring, ring


def test_a_ring_through_a_header_is_found(_):
    one, two = pathlib.Path("a/one"), pathlib.Path("a/two")
    uses = {one.with_suffix(".c"): {one.with_suffix(".h"), two.with_suffix(".c")}}
    assert not cycle_among(uses, unit_of)
    assert len(cycle_among({**uses, two.with_suffix(".h"): {one.with_suffix(".h")}}, unit_of)) == 2


def test_a_cycle_through_a_nested_folder_is_found(root):
    for name, text in {"plugins/a/one.c": '#include "b/two.h"', "plugins/a/b/two.h": '#include "../../c/three.h"',
                       "plugins/c/three.h": "#include <stdio.h>", "plugins/a/four.h": ""}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    assert not folder_cycle(root)
    (root / "plugins/c/five.c").write_text('#include "../a/four.h"')
    assert len(folder_cycle(root)) == 3


tap.main(globals())
