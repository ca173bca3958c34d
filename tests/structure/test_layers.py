"""Folders include each other one way only."""
import collections
import graphlib
import os
import pathlib
import re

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


def test_a_cycle_through_a_nested_folder_is_found(root):
    for name, text in {"plugins/a/one.c": '#include "b/two.h"', "plugins/a/b/two.h": '#include "../../c/three.h"',
                       "plugins/c/three.h": "#include <stdio.h>", "plugins/a/four.h": ""}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    assert not folder_cycle(root)
    (root / "plugins/c/five.c").write_text('#include "../a/four.h"')
    assert len(folder_cycle(root)) == 3


tap.main(globals())
