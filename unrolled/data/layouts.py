"""Finding blurred pictures and their sharp partners, as GoPro, RealBlur and others lay them out."""

from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.files.folders import list_files

BLURRED_FOLDERS = frozenset({"blur", "blur_gamma", "blurred", "blurry"})
_SHARP_FOLDERS = ("sharp", "gt")


def find_pairs(root: Path, complete: bool = True) -> dict[str, tuple[Path, Path]]:
    """At any depth, by a case's name. RealBlur's ``blur_7`` goes with its ``gt_7``.

    Unless the set must be ``complete``, a missing partner is named where it should have been.
    """
    paths = list_files(root, deep=True)
    sharps = {
        (path.parent.parent, path.stem.removeprefix("gt_")): path
        for path in paths
        if path.parent.name in _SHARP_FOLDERS
    }
    pairs: dict[str, tuple[Path, Path]] = {}
    for path in paths:
        scene, folder = path.parent.parent, path.parent.name
        # GoPro has each picture twice, and its authors score the one in blur/.
        if folder not in BLURRED_FOLDERS or (folder != "blur" and (scene / "blur").is_dir()):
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
