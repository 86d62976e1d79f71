"""``python -m unrolled.training.averaging A B OUTPUT``: a model between the two.

They are a model and its fine-tuning, or two fine-tunings of one model (Wortsman et al. 2022).
"""

import argparse
from dataclasses import replace
from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.store.building import build
from unrolled.store.checkpoints import Model, save_checkpoint
from unrolled.store.loading import load_model


def between(start: Model, tuned: Model, share: float) -> Model:
    first, last = start.module.state_dict(), tuned.module.state_dict()
    if [(n, v.shape) for n, v in first.items()] != [(n, v.shape) for n, v in last.items()]:
        raise UnrolledError("only models that grew from one start can be averaged")
    module = build(tuned.config, False)
    module.load_state_dict({name: first[name].lerp(last[name], share) for name in last})
    other = f"{1 - share:g} of {start.provenance.get('command', 'PATH')}"
    return replace(tuned, module=module, provenance=tuned.provenance | {"averaged_with": other})


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs=2, help="names or paths")
    parser.add_argument("output", type=Path)
    parser.add_argument("--share", type=float, default=0.5, help="of the second")
    given = parser.parse_args(arguments)
    try:
        start, tuned = map(load_model, given.models)
        save_checkpoint(between(start, tuned, given.share), given.output)
    except UnrolledError as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
