"""The binary interface of the SDK, as abidw describes it.

The library is built without debugging information, so the types come from a probe: a small shared
object with one variable for each type, limit and function that the headers declare.
"""
import pathlib
import re
import subprocess
import tempfile
import xml.etree.ElementTree as xml

SDK = pathlib.Path(__file__).resolve().parent.parent


def output_of(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def header_text(sdk):
    text = "".join(path.read_text() for path in sorted((sdk / "rothe").glob("*.h")))
    return re.sub(r"/\*.*?\*/", "", text, flags=re.S)


def version(sdk):
    return re.search(r"#define ROTHE_SDK_VERSION (\d+)", header_text(sdk))[1]


def release(sdk):
    """The version and the revision, as in 1.2. Revision 0 goes by the version alone."""
    revision = re.search(r"#define ROTHE_SDK_REVISION (\d+)", header_text(sdk))[1]
    return version(sdk) + ("" if revision == "0" else f".{revision}")


def record_path(name):
    return SDK / "abi" / f"{name}.abi"


def records(sdk):
    """Those of every revision of its version."""
    return sorted(path for path in (SDK / "abi").glob("*.abi") if path.name.split(".")[0] == version(sdk))


def functions(sdk):
    return sorted(set(re.findall(r"^ROTHE_API [^(;]*?(\w+)\(", header_text(sdk), flags=re.M)))


def not_exported(sdk, library):
    exported = output_of("nm", "--dynamic", "--defined-only", "--format=just-symbols", library).split()
    return [name for name in functions(sdk) if name not in exported]


def probe_source(sdk):
    text = header_text(sdk)
    lines = [f"#include <rothe/{path.name}>" for path in sorted((sdk / "rothe").glob("*.h"))]
    lines += [f"{tag} {name} *type_{name};" for tag, name in re.findall(r"\b(struct|enum) (\w+) \{", text)]
    lines += [f"__typeof__({name}) *function_{name};" for name in functions(sdk)]
    # Plugins have these numbers compiled in.
    constants = re.findall(r"#define (ROTHE_MAX_\w+) ", text)
    for body in re.findall(r"\benum \{(.*?)\}", text, flags=re.S):
        constants += re.findall(r"(?:^|,)\s*(\w+)", body)
    lines += [f"enum of_{name} {{ value_{name} = {name} }} constant_{name};" for name in constants]
    return "\n".join(lines) + "\n"


def describe(sdk):
    """The text of abidw, which holds no path and no line number."""
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, "probe.c").write_text(probe_source(sdk))
        output_of("cc", "-std=c11", "-g", "-shared", "-fPIC", "-nostdlib", f"-I{sdk}", "probe.c",
                  "-o", "probe.so", cwd=folder)
        return output_of("abidw", "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs",
                         "--no-architecture", "--no-elf-needed", "--type-id-style", "hash",
                         "probe.so", cwd=folder)


def members(structure):
    return [(member.find("var-decl").get("name"), member) for member in structure.findall("data-member")]


def offset(member):
    return int(member.get("layout-offset-in-bits"))


def drop_members(structure, first_offset):
    for _, member in members(structure):
        if offset(member) >= first_offset:
            structure.remove(member)


def hide_growth(old, new):
    """Takes from one structure the changes that are allowed.

    The suppressions of abidiff would also hide a break in a structure that has grown.
    """
    known = dict(members(old))
    if "reserved" in known:
        for structure in old, new:
            drop_members(structure, offset(known["reserved"]))
    elif members(old)[0][0] in ("size", "plugin") and int(new.get("size-in-bits")) >= int(old.get("size-in-bits")):
        drop_members(new, offset(members(old)[-1][1]) + 1)
        new.set("size-in-bits", old.get("size-in-bits"))


def structures(corpus):
    return {node.get("name"): node for node in corpus.iter("class-decl") if members(node)}


def breaks(recorded, present):
    """The report of abidiff, or an empty string if old plugins still fit."""
    corpora = [xml.fromstring(recorded), xml.fromstring(present)]
    old, new = map(structures, corpora)
    for name in old.keys() & new.keys():
        hide_growth(old[name], new[name])
    with tempfile.TemporaryDirectory() as folder:
        for name, corpus in zip(("recorded", "present"), corpora):
            xml.ElementTree(corpus).write(f"{folder}/{name}")
        result = subprocess.run(["abidiff", "--no-default-suppression", "--no-added-syms", "recorded", "present"],
                                cwd=folder, text=True, capture_output=True)
    return result.stdout + result.stderr or "abidiff failed" if result.returncode else ""
