"""The arguments, and what becomes of an error."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from unrolled import __version__
from unrolled.atomic import remove_unfinished
from unrolled.errors import UnrolledError
from unrolled.startup import import_for_good


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def _region(text: str) -> tuple[int, ...]:
    parts = text.split(",")
    if len(parts) != 4 or not all(part.strip().isdecimal() for part in parts):
        raise argparse.ArgumentTypeError(f"expected X,Y,W,H in whole pixels, not '{text}'")
    return tuple(map(int, parts))


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number above zero, not '{text}'")
    return int(text)


def _between(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= float(text) <= high:
            raise argparse.ArgumentTypeError(
                f"expected a number from {low} to {high}, not '{text}'"
            )
        return float(text)

    return number


def _add_steering(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--force", action="store_true", help="replace outputs that exist")
    add("--strength", type=_between(0, 1), default=1.0, metavar="0..1", help="less is gentler")
    add("--always", action="store_true", help="restore all of it, whatever the verdict")
    add("--explain", action="store_true", help="print what was tried, and why the winner won")
    add("--candidate", type=int, default=0, metavar="N", help="use another that --explain lists")
    add("--gamma", type=_between(0.5, 4), metavar="G", help="1 if linear, 2.2 if from a camera")
    add("--blur", choices=("auto", "uniform", "varying"), default="auto", help="across the frame")
    add("--method", default="default", metavar="NAME_OR_PATH", help="try fast for large pictures")
    add("--kernel-size", type=_positive, metavar="N", help="default: found from the picture")
    add("--region", type=_region, metavar="X,Y,W,H", help="where to measure the blur")
    add("--trail", type=_region, metavar="X,Y,W,H", help="a box round a light trail to start from")
    add("--device", default="cpu", help="cpu (the default), cuda, mps or auto")


def _add_deblur(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("photos", nargs="+", type=Path, metavar="PHOTO", help="files, or folders of them")
    add("-o", "--output", metavar="FILE_OR_FOLDER", help="default: NAME_sharp beside the input")
    add("--compare", type=Path, metavar="FILE", help="also write input, result and kernel together")
    _add_steering(parser)
    add("--non-blind", metavar="NAME", help="the final deconvolution; default: the method's own")
    add("--kernel", type=Path, metavar="FILE", help="a kernel (.npy, a picture) or field (.npz)")
    add("--save-kernel", type=Path, metavar="FILE", help="as .npy, .png, .tif; a field as .npz")


def _add_merge(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("photos", nargs="+", type=Path, metavar="FRAME", help="files, or a folder of them")
    add("-o", "--output", metavar="FILE_OR_FOLDER", help="default: NAME_merged beside the first")
    add("--reference", type=Path, metavar="FRAME", help="whose geometry to keep; default: sharpest")
    add("--merger", default="burst", metavar="NAME_OR_PATH", help="for a merger that you trained")
    _add_steering(parser)


def _add_preview(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "photos", nargs="*", type=Path, metavar="PHOTO", help="files or folders; or drop them later"
    )
    add("--port", type=int, default=0, metavar="N", help="default: a free one")
    add("--no-browser", action="store_true", help="only print the page's address")
    add("--device", default="cpu", help="cpu (the default), cuda, mps or auto")


def _add_inspect(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("method", metavar="NAME_OR_PATH")
    add("photo", nargs="?", type=Path, metavar="PHOTO", help="show each stage's work on this")
    add("-o", "--output", type=Path, metavar="FOLDER", help="for the plots; default: inspect-NAME")
    add("--kernel-size", type=_positive, default=31, metavar="N", help="default: 31")
    add("--export", type=Path, metavar="FILE", help="write the schedules as .yaml or .json")
    add("--force", action="store_true", help="replace outputs that exist")


def _add_benchmark(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--jobs", default="*", metavar="PATTERN", help="only the jobs whose names match")
    add("--repeats", type=_positive, default=3, metavar="N", help="for each median; default: 3")
    add("--photographs", nargs="+", type=Path, default=[], metavar="FILE", help="time these too")
    add("--levin", type=Path, metavar="FOLDER", help="time the kernels of that test set too")
    add("--against", type=Path, metavar="FOLDER", help="time another checkout's deblur too")
    add("--plot", nargs=2, type=Path, metavar=("RESULTS", "PNG"), help="instead, time the methods "
        "in a results.json, and plot their accuracy against time")  # fmt: skip


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="unrolled", description="Remove camera shake from photographs.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    deblur = commands.add_parser("deblur", help="sharpen blurred photographs")
    merge = commands.add_parser("merge", help="make one sharp picture from several frames")
    _add_preview(commands.add_parser("preview", help="look, compare and steer in a browser"))
    methods = commands.add_parser("methods", help="list the methods that ship")
    methods.add_argument("--all", action="store_true", help="with printed forms and ablations")
    inspect = commands.add_parser("inspect", help="show a method's schedules, origin and stages")
    _add_deblur(deblur)
    _add_merge(merge)
    _add_inspect(inspect)
    _add_benchmark(commands.add_parser("benchmark", help="measure speed and memory"))
    for command in (deblur, merge, inspect):
        command.add_argument(
            "--trust-code", action="store_true", help="let a checkpoint run the code that it names"
        )
    return parser


def _stop(number: int, frame: object) -> NoReturn:
    """At once: an exception would be lost if it were raised inside some object's finaliser."""
    try:
        remove_unfinished()
    finally:
        os._exit(128 + number)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    if argv is None:
        signal.signal(signal.SIGTERM, _stop)
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, _stop)
    arguments = _parser().parse_args(argv)
    if getattr(arguments, "trust_code", False):
        sys.path.append(str(Path.cwd()))
    imported = import_for_good if argv is None else import_module
    try:
        return int(imported(f"unrolled.cli.{arguments.command}").run(arguments))
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        with suppress(BrokenPipeError):
            sys.stdout.close()  # Or Python would try to flush it again, and complain.
        return 141
    except (UnrolledError, OSError) as error:
        print(f"unrolled: {one_line(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def one_line(message: object) -> str:
    """With control characters spelled out, since a file's name may hold any."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(message))
