"""Checks that a feed holds exactly the three packages, with their files and dependencies. Arguments: the feed, the version."""
import re
import sys
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

CORE = ["FastSketch.Algorithms", "FastSketch.Kernels", "FastSketch.Sparse"]
MOST_MEGABYTES = 50
NOTICES = [
    "NOTICES.txt", "ScottPlot/NOTICES.txt", "SkiaSharp/LICENSE.txt", "HarfBuzzSharp/LICENSE.txt",
    "SkiaSharp.NativeAssets.Win32/THIRD-PARTY-NOTICES.txt", "HarfBuzzSharp.NativeAssets.Linux/THIRD-PARTY-NOTICES.txt",
]

# Each package's own assemblies, and the packages that it depends on.
PACKAGES = {
    "FastSketch": (CORE, ["CommunityToolkit.HighPerformance"]),
    "FastSketch.IO": (["FastSketch.IO"], ["FastSketch", "Sep"]),
    "FastSketch.Cli": (CORE + ["FastSketch.Cli", "FastSketch.IO"], []),
}


def expect(what, found, wanted):
    if sorted(found) != sorted(wanted):
        sys.exit(f"FAILED: {what} should be {sorted(wanted)}, not {sorted(found)}")


def stems(archive, suffix):
    files = map(Path, archive.namelist())
    return [file.stem for file in files if file.suffix == suffix and file.name.startswith("FastSketch")]


feed, version = Path(sys.argv[1]), sys.argv[2]
archives = [f"{name}.{version}.{kind}" for name in PACKAGES for kind in ("nupkg", "snupkg")]
expect("the feed", [file.name for file in feed.iterdir()], archives)

for name, (assemblies, dependencies) in PACKAGES.items():
    path = feed / f"{name}.{version}.nupkg"
    package, symbols = ZipFile(path), ZipFile(path.with_suffix(".snupkg"))
    manifest = ElementTree.fromstring(package.read(f"{name}.nuspec"))
    expect(f"the assemblies of {name}", stems(package, ".dll"), assemblies)
    expect(f"the XML docs of {name}", stems(package, ".xml"), assemblies)
    expect(f"the symbols of {name}", stems(symbols, ".pdb"), assemblies)
    expect(f"the dependencies of {name}", [entry.get("id") for entry in manifest.findall(".//{*}dependency")], dependencies)
    readme = package.read(manifest.findtext(".//{*}readme")).decode()
    unlinked = re.sub(r"\[[^]]*]\((docs/[^)#]*)[^)]*\)", r"`\1`", Path("README.md").read_text(encoding="utf-8"))
    expect(f"the readme of {name}", [readme.strip()], [unlinked.strip()])
    expect(f"the dead links of {name}", re.findall(r"]\((?!https:)[^)]*\)", readme), [])
    expect(f"the missing pages of {name}", set(re.findall(r"`(docs/[^`]*)`", readme)) - set(package.namelist()), [])
    if name == "FastSketch.Cli":
        expect("the missing notices", [file for file in NOTICES if f"notices/{file}" not in package.namelist()], [])

    megabytes = path.stat().st_size / 1e6
    print(f"{name}: {megabytes:.1f} MB")
    if megabytes > MOST_MEGABYTES:
        sys.exit(f"FAILED: {name} is larger than {MOST_MEGABYTES} MB")
