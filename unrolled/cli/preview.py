"""``unrolled preview``."""

import os
import signal
import sys
import tempfile
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from unrolled.allocator import keep_freed_memory
from unrolled.cli.main import one_line
from unrolled.cli.outputs import find_photos
from unrolled.devices import check_device
from unrolled.errors import UnrolledError
from unrolled.pipeline.arrays import choose_device


def run(arguments: Namespace) -> int:
    if find_spec("gradio") is None:
        raise UnrolledError('the page needs Gradio; install it with `pip install ".[preview]"`')
    keep_freed_memory()
    check_device(choose_device(arguments.device))
    photos, passed_over = find_photos(arguments.photos, None) if arguments.photos else ([], [])
    for line in passed_over:
        print(one_line(f"unrolled: {line}"), file=sys.stderr)
    # Each must unwind, so that the folder is removed.
    for name in {"SIGINT", "SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, name), signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="unrolled-") as folder:
        os.environ.update(GRADIO_TEMP_DIR=folder, GRADIO_ANALYTICS_ENABLED="False")
        from unrolled.preview import server, session  # Gradio reads those as it is imported.

        sources = [session.Source(str(path), path) for path in photos]
        server.serve(
            sources, arguments.device, arguments.port, not arguments.no_browser, Path(folder)
        )
    return 0
