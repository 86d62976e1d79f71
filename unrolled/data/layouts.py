"""Finding blurred pictures and their sharp partners, as GoPro, RealBlur and others lay them out."""

import re
from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.files.folders import list_files
from unrolled.physics.sensor import CAMERA_GAMMA

BLURRED_FOLDERS = frozenset({"blur", "blur_gamma", "blurred", "blurry"})
_SHARP_FOLDERS = ("sharp", "gt")


def _realblur_list(root: Path, paths: list[Path], split: str) -> tuple[str, set[str]] | None:
    """The other kind of RealBlur, which is left out, and the scenes of the split."""
    whole = root.absolute()
    folders = {f for path in paths for f in (whole / path.relative_to(root)).parents[:3]}
    kinds = {f.name[9]: f for f in folders if f.name.startswith(("RealBlur-J_", "RealBlur-R_"))}
    kind = min(kinds, default="J")
    name = f"RealBlur_{kind}_{split}_list.txt"
    places = [whole, whole.parent, *(folder.parent for folder in kinds.values())]
    if listing := next((place / name for place in places if (place / name).is_file()), None):
        scenes = re.findall(r"scene\d+", listing.read_text(encoding="utf-8"))
        return "RealBlur-R_" if kind == "J" else "RealBlur-J_", set(scenes)
    if kinds:
        raise UnrolledError(f"RealBlur's scenes are split by {name}; put it in {root}")
    return None


def in_split(root: Path, paths: list[Path], split: str) -> list[Path]:
    """Those for ``train`` or for ``test``, where the set says which are which."""
    folders = {path: path.relative_to(root).parts[:-1] for path in paths}
    has_scenes = any(name.startswith("scene") for names in folders.values() for name in names)
    if has_scenes and (listed := _realblur_list(root, paths, split)):
        other, scenes = listed
        kept = [path for path in paths if not scenes.isdisjoint(folders[path])]
        return [p for p in kept if not any(name.startswith(other) for name in folders[p])]
    tests = {path for path in paths if "test" in map(str.lower, folders[path])}
    return [path for path in paths if not tests or (path in tests) == (split == "test")]


def curve_of(blurred: Path) -> float:
    """GoPro's blur/ was averaged in stored values, and RealBlur-R is linear."""
    is_averaged = blurred.parent.name == "blur" and blurred.parent.with_name("blur_gamma").is_dir()
    is_raw = any(name.startswith("RealBlur-R_") for name in blurred.absolute().parts)
    return 1.0 if is_averaged or is_raw else CAMERA_GAMMA


def find_pairs(
    root: Path, split: str | None = None, blurred: str = "blur", complete: bool = True
) -> dict[str, tuple[Path, Path]]:
    """At any depth, by a case's name. RealBlur's ``blur_7`` goes with its ``gt_7``.

    GoPro has each picture twice, and ``blurred`` names the folder to take. Unless the set must be
    ``complete``, a missing partner is named where it should have been.
    """
    if blurred not in BLURRED_FOLDERS:
        raise UnrolledError(f"data.blurred is one of {', '.join(sorted(BLURRED_FOLDERS))}")
    paths = list_files(root, deep=True)
    paths = in_split(root, paths, split) if split else paths
    sharps = {
        (path.parent.parent, path.stem.removeprefix("gt_")): path
        for path in paths
        if path.parent.name in _SHARP_FOLDERS
    }
    pairs: dict[str, tuple[Path, Path]] = {}
    for path in paths:
        scene, folder = path.parent.parent, path.parent.name
        if folder not in BLURRED_FOLDERS or (folder != blurred and (scene / blurred).is_dir()):
            continue
        partner = sharps.get((scene, path.stem)) or sharps.get(
            (scene, path.stem.removeprefix("blur_"))
        )
        if partner is None and complete:
            raise UnrolledError(f"{path} has no partner in sharp/ or gt/")
        partner = partner or scene / "sharp" / path.name
        name = "-".join((*path.relative_to(root).parts[:-2], path.stem))
        if pairs.setdefault(name, (path, partner))[0] != path:
            raise UnrolledError(f"{pairs[name][0]} and {path.name} name the same case; keep one")
    if not (pairs and sharps):
        raise UnrolledError(f"{root} needs blur/ and sharp/, with pictures of matching names")
    return pairs
