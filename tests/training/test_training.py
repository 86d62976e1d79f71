import numpy as np
import pytest
import torch
from scipy import ndimage
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import unrolled
from tests.helpers import batch, configured, hook_kernel, python, write_pairs
from unrolled import UnrolledError
from unrolled.core import State, pyramid
from unrolled.data.pairs import Pairs
from unrolled.paths import CONFIGS
from unrolled.training import regimes
from unrolled.training.kernel_error import KernelError
from unrolled.training.losses import ErrorRatioLoss, SquaredErrorLoss
from unrolled.training.module import Training


def train(folder, *overrides):
    configured("train", "debug=quick", f"output={folder}", *overrides)
    return unrolled.load(folder / "weights.pt")


def test_the_loss_ignores_shifts_but_not_flips():
    truth = np.pad(ndimage.gaussian_filter(hook_kernel(), 0.7), 4)
    moved = KernelError(batch(ndimage.shift(truth, (2.25, -1.5))), batch(truth))
    assert moved.shift.tolist() == [[-2.25, 1.5]]
    assert moved.log_error() < 0.03
    assert KernelError(batch(truth[::-1, ::-1]), batch(truth)).log_error() > 1


def test_the_restoration_loss_ignores_shifts_but_not_flips(pair):
    truth = np.pad(pair.kernel, 3)
    pairs = Pairs(batch(pair.blurred), batch(pair.sharp), batch(truth), batch(truth))
    level = pyramid.full_level(pairs.blurred, truth.shape)
    loss = ErrorRatioLoss(kernel_weight=0, restoration_weight=1)
    right, moved, flipped = (
        float(loss(State.start(level, batch(kernel)), level, pairs))
        for kernel in (truth, np.roll(truth, (2, -1), (0, 1)), truth[::-1, ::-1])
    )
    assert moved == pytest.approx(right, abs=0.2)
    assert flipped > right + 1


def test_train_kill_resume_load_and_evaluate(tmp_path, monkeypatch):
    arguments = ("experiment=l1-l2", "trainer.max_epochs=2")
    whole, step, epochs = train(tmp_path / "whole", *arguments), Training.training_step, []

    def dies_once(self, pairs, index):
        epochs.append(self.current_epoch)
        if len(epochs) == 4:
            raise ConnectionAbortedError
        step(self, pairs, index)

    monkeypatch.setattr(Training, "training_step", dies_once)
    with pytest.raises(ConnectionAbortedError):
        train(tmp_path / "killed", *arguments)
    resumed = train(tmp_path / "killed", *arguments)
    assert epochs == [0, 0, 1, 1, 1, 1]
    torch.testing.assert_close(resumed.state_dict(), whole.state_dict(), atol=0, rtol=0)

    last = tmp_path / "killed" / "last.ckpt"
    assert "optimizer_states" in torch.load(last, weights_only=True)
    results = configured(
        "evaluate",
        "data=pairs",
        f"data.root={write_pairs(tmp_path / 'set', ['one'])}",
        "method=l1-l2",
        f"checkpoint=[{last},{tmp_path / 'whole' / 'weights.pt'}]",
        "kernel_size=15",
        "cache=null",
        f"output={tmp_path / 'scores'}",
    )
    frozen, from_lightning, from_weights = (record.psnr for record in results.records)
    assert frozen != from_lightning == from_weights
    with pytest.raises(UnrolledError, match="another method"):
        train(tmp_path / "killed", "experiment=two-phase")


@pytest.mark.parametrize("name", [path.stem for path in sorted(CONFIGS.glob("experiment/*.yaml"))])
def test_every_experiment_trains_and_fills_tensorboard(name, tmp_path):
    train(tmp_path, f"experiment={name}", "training.bfloat16=false")
    events = EventAccumulator(str(tmp_path / "tensorboard")).Reload()
    assert {"schedules", "images: blurred, restored, sharp"} <= set(events.Tags()["images"])
    assert all(np.isfinite(events.Scalars(tag)[-1].value) for tag in ("train/loss", "val/loss"))


def test_training_lowers_the_validation_loss(tmp_path):
    common = ["debug=quick", "experiment=learned", "training.bfloat16=false", "data.batches=30"]
    still = ["training.learning_rate=0", "training.schedule_learning_rate=0", "data.batches=1"]
    before = configured("train", *common, *still, f"output={tmp_path / 'before'}")
    assert configured("train", *common, f"output={tmp_path / 'after'}") < before - 0.02


def test_the_greedy_regime_reaches_one_iterations_values_only(pair):
    solver, kernel = unrolled.load("iterationwise-untrained"), batch(pair.kernel)
    pairs = Pairs(batch(pair.blurred), batch(pair.sharp), kernel, kernel)
    next(regimes.greedy(solver, pairs, SquaredErrorLoss(), stage=3)).backward()
    reached = solver.stage.image_step.weight.values.raw.grad.nonzero()
    assert reached[:, 1].tolist() == [3]


def test_a_frozen_method_gets_one_line(tmp_path):
    done = python("train.py", "method=l1-l2", "debug=quick", f"output={tmp_path}", fails=True)
    assert done.stderr.count("\n") == 1 and "frozen" in done.stderr


def test_two_ranks_draw_different_pairs_and_validate_alike(tmp_path):
    arguments = ["experiment=l1-l2", "debug=quick"]
    python("train.py", *arguments, "trainer=ddp", f"output={tmp_path / 'two'}")
    two, one = unrolled.load(tmp_path / "two" / "weights.pt"), train(tmp_path / "one", *arguments)
    # Had both ranks drawn the same pairs, their mean gradient would be that of one process.
    assert not all(map(torch.allclose, one.parameters(), two.parameters()))
    still = ["training.schedule_learning_rate=0", f"init={tmp_path / 'two' / 'weights.pt'}"]
    alone = configured("train", *arguments, *still, f"output={tmp_path / 'check'}")
    events = EventAccumulator(str(tmp_path / "two" / "tensorboard")).Reload()
    assert events.Scalars("val/loss")[-1].value == pytest.approx(alone, rel=1e-4)


def test_a_sweep_gives_each_run_its_folder(tmp_path):
    python("train.py", "-m", "experiment=l1-l2", "debug=quick", "seed=1,2", f"output={tmp_path}")
    first, second = (unrolled.load(tmp_path / run / "weights.pt") for run in "01")
    assert not all(map(torch.equal, first.parameters(), second.parameters()))
