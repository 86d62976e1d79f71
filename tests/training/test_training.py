import json
import shutil
import sys

import numpy as np
import pytest
import torch
from scipy import ndimage
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator
from torch.nn.utils import parameters_to_vector

import unrolled
from tests.helpers import batch, configured, hook_kernel, python, write_pairs
from unrolled import UnrolledError
from unrolled.core import Constant, Solver, State, pyramid
from unrolled.data.pairs import Pairs
from unrolled.hydra_app import use_threads
from unrolled.networks.judge import LEAST_ERROR
from unrolled.paths import CONFIGS
from unrolled.store.checkpoints import Model, save_checkpoint
from unrolled.store.loading import load_model
from unrolled.training import regimes, whole_solve
from unrolled.training.joint_task import aligned_psnr
from unrolled.training.kernel_error import KernelError
from unrolled.training.losses import ErrorRatioLoss, SquaredErrorLoss
from unrolled.training.module import Training
from unrolled.training.muon import PortableMuon
from unrolled.training.recording import record_into, true_errors
from unrolled.training.regimes import Regime
from unrolled.training.tasks import task_for

TITLES = {
    "judge": "images: blurred, restored, kept",
    "surveyor": "images: picture, found sharp, sharp",
}


def train(folder, *overrides):
    configured("train", "debug=quick", f"output={folder}", *overrides)
    return unrolled.load(folder / "last.ckpt")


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
        f"checkpoint=[{last.with_name('best.ckpt')},{tmp_path / 'whole' / 'weights.pt'}]",
        "kernel_size=15",
        "cache=null",
        f"output={tmp_path / 'scores'}",
    )
    frozen, from_lightning, from_weights = (record.psnr for record in results.records)
    assert frozen != from_lightning == from_weights
    with pytest.raises(UnrolledError, match="another run"):
        train(tmp_path / "killed", "experiment=two-phase")


@pytest.mark.parametrize("name", [path.stem for path in sorted(CONFIGS.glob("experiment/*.yaml"))])
def test_every_experiment_trains_and_fills_tensorboard(name, tmp_path):
    own = [f"data.root={write_pairs(tmp_path / 'set')}", "data.workers=0"] * (name == "pairs")
    if name == "judge":
        own = [f"data.root={tmp_path / 'records'}"]
        for part in ("train", "val", "keep"):
            record_into(
                tmp_path / "records" / part, tmp_path / "set" / "sharp", range(1), 0, (80, 80)
            )
    train(tmp_path, f"experiment={name}", "training.bfloat16=false", *own)
    events = EventAccumulator(str(tmp_path / "tensorboard")).Reload()
    assert {"schedules", TITLES.get(name, "images: blurred, restored, sharp")} <= set(
        events.Tags()["images"]
    )
    assert all(np.isfinite(events.Scalars(tag)[-1].value) for tag in ("train/loss", "val/loss"))


def test_a_records_true_errors_ignore_a_shift_but_not_where_nothing_may_move():
    scene = (
        batch(ndimage.gaussian_filter(np.random.default_rng(0).random((80, 80)), 1.5))
        .float()
        .expand(1, 3, -1, -1)
    )
    moved, box = scene[..., 11:59, 14:62], (16, 8, 48, 48)
    free, fixed = (
        true_errors(moved, torch.cat((scene, kept + 0 * scene[:, :1], 0 * scene[:, :1]), 1), box)
        for kept in (0, 1)
    )
    assert free.exp().mean() == pytest.approx(LEAST_ERROR, rel=0.2)
    assert fixed.exp().mean() == pytest.approx(
        float((moved - scene[..., 8:56, 16:64]).square().mean()) + LEAST_ERROR, rel=1e-3
    )


def test_training_lowers_the_validation_loss(tmp_path):
    common = ["debug=quick", "experiment=learned", "training.bfloat16=false", "data.batches=30"]
    still = ["training.learning_rate=0", "training.schedule_learning_rate=0", "data.batches=1"]
    before = configured("train", *common, *still, f"output={tmp_path / 'before'}")
    assert configured("train", *common, f"output={tmp_path / 'after'}") < before - 0.02


def test_the_greedy_regime_reaches_one_iterations_values_only(pair):
    solver, kernel = unrolled.load("iterationwise-untrained"), batch(pair.kernel)
    pairs = Pairs(batch(pair.blurred), batch(pair.sharp), kernel, kernel)
    table, optimiser = solver.stage.image_step.weight.values, torch.optim.Adam(solver.parameters())
    before = table().detach()
    for loss in regimes.greedy(solver, pairs, SquaredErrorLoss(), stage=3):
        loss.backward()
        optimiser.step()
    assert table.raw.grad.nonzero().tolist() == [[2, 3]]
    assert ((table() - before).abs() > 1e-5).nonzero()[0].tolist() == [2, 3]


def test_nudging_finds_the_slope_of_a_smooth_loss_and_restores_the_values():
    class Linear(torch.nn.Module):
        def __init__(self):
            super().__init__()
            self.up, self.down = Constant(1.0), Constant(1.0)

        def forward(self, state, level, at):
            return state.replace(carried=(0.2 * self.up(at).log() - 0.1 * self.down(at).log(),))

    solver = Solver(Linear(), iterations=[1], levels=1, learn=["*"])
    picture, kernel = torch.rand(1600, 1, 16, 16), torch.ones(1600, 1, 3, 3) / 9
    pairs, regime = Pairs(picture, picture, kernel, kernel), Regime("nudged", 0, None)
    next(
        whole_solve.nudged(solver, pairs, lambda s, *_: s.carried[0].flatten(), regime, 0)
    ).backward()
    assert [float(p.grad) for p in solver.parameters()] == pytest.approx([0.2, -0.1], abs=0.025)
    assert not any(p.any() for p in solver.parameters())


def test_a_frozen_method_gets_one_line(tmp_path):
    done = python("train.py", "method=l1-l2", "debug=quick", f"output={tmp_path}", fails=True)
    assert done.stderr.count("\n") == 1 and "frozen" in done.stderr


def test_two_ranks_draw_different_pairs_and_validate_alike(tmp_path):
    arguments = ["experiment=l1-l2", "debug=quick"]
    python("train.py", *arguments, "trainer=ddp", f"output={tmp_path / 'two'}")
    two, one = unrolled.load(tmp_path / "two" / "last.ckpt"), train(tmp_path / "one", *arguments)
    # Had both ranks drawn the same pairs, their mean gradient would be that of one process.
    assert not all(map(torch.allclose, one.parameters(), two.parameters()))
    still = ["training.schedule_learning_rate=0", f"init={tmp_path / 'two' / 'last.ckpt'}"]
    still.append("training.correction_learning_rate=0")
    alone = configured("train", *arguments, *still, f"output={tmp_path / 'check'}")
    events = EventAccumulator(str(tmp_path / "two" / "tensorboard")).Reload()
    assert events.Scalars("val/loss")[-1].value == pytest.approx(alone, rel=1e-4)


def test_a_sweep_names_its_runs_and_sums_them_up_over_seeds(tmp_path):
    given = ["-m", "experiment=l1-l2", "debug=quick", "seed=1,2", f"output={tmp_path}"]
    printed = python("train.py", *given).stdout
    runs = [tmp_path / f"seed={seed}" for seed in (1, 2)]
    first, second = (unrolled.load(run / "last.ckpt") for run in runs)
    assert not all(map(torch.equal, first.parameters(), second.parameters()))
    scores = [json.loads((run / "scores.json").read_text())["best"]["val/psnr"] for run in runs]
    cell = f"{np.mean(scores):.2f} ± {np.std(scores, ddof=1):.2f}"
    assert cell in printed and cell in (tmp_path / "summary.md").read_text()


def test_tensorboard_can_compare_runs_and_the_users_logger_is_honoured(tmp_path):
    logger = f"{{_target_: pytorch_lightning.loggers.CSVLogger, save_dir: {tmp_path}, name: csv}}"
    saver = "[{_target_: pytorch_lightning.callbacks.ModelCheckpoint,"
    saver += "filename: theirs, monitor: val/psnr}]"
    given = [
        f"trainer.logger={logger}",
        f"trainer.callbacks={saver}",
        "training.loss.image_weight=0.5",
    ]
    done = python("train.py", "debug=quick", f"output={tmp_path}", *given)
    assert " gain " in done.stdout and "python evaluate.py" in done.stdout
    assert list(tmp_path.glob("csv/*/metrics.csv")) and list(tmp_path.rglob("theirs.ckpt"))
    events = EventAccumulator(str(tmp_path / "tensorboard")).Reload()
    assert [event.step for event in events.Scalars("val/psnr")][0] == 0
    wanted = {
        "train/gradient_norm",
        "train/learning_rate",
        "learned/stage.image_step.weight.values.last",
    }
    assert wanted <= set(events.Tags()["scalars"])
    assert events.PluginTagToContent("hparams")


def test_a_released_run_resumes_with_its_own_config(tmp_path):
    stored = shutil.copy(CONFIGS.parent / "tests/samples/lightning_v1.ckpt", tmp_path / "last.ckpt")
    before, frozen = load_model(stored), load_model("l1-l2")
    assert before.config["stage"] != frozen.config["stage"]
    again = ("method=l1-l2", "+method.learn=[stage]", "debug=quick", "trainer.max_epochs=2")
    python("train.py", *again, f"output={tmp_path}")
    after = load_model(tmp_path / "last.ckpt")
    assert after.config == before.config
    values = [parameters_to_vector(model.module.parameters()) for model in (before, after)]
    assert 0 < (values[0] - values[1]).abs().max() < 0.1


def test_resuming_imports_nothing(tmp_path):
    model = Model(unrolled.load("l1-l2"), {"_target_": "this.Code"}, {"command": "first"})
    save_checkpoint(model, tmp_path / "last.ckpt")
    with pytest.raises(UnrolledError, match="cannot resume"):
        train(tmp_path)
    assert "this" not in sys.modules


def test_a_run_that_diverges_fails_and_writes_no_weights(tmp_path):
    with pytest.raises(UnrolledError, match="diverged"):
        train(tmp_path, "experiment=quick", "training.schedule_learning_rate=1e30")
    assert not (tmp_path / "weights.pt").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-m", "trainer=ddp", "seed=1,2"], "sweep"),
        (["data.camera.families=[wobble]"], "not 'wobble'"),
        (["experiment=absent"], "Could not find"),
        (["+training.learning_rat=1"], "no key training.learning_rat"),
        (["training.learning_rat=1"], "no key training.learning_rat; --help"),
    ],
)
def test_a_mistake_gets_one_line(arguments, cause, tmp_path):
    done = python("train.py", *arguments, "debug=quick", f"output={tmp_path}", fails=True)
    assert cause in done.stderr.splitlines()[-1] and "Traceback" not in done.stderr


def test_the_number_of_threads_survives_lightnings_launch(monkeypatch):
    from lightning_fabric.utilities.distributed import _set_num_threads_if_needed

    monkeypatch.setenv("OMP_NUM_THREADS", "")
    monkeypatch.delenv("OMP_NUM_THREADS")
    use_threads(3)
    _set_num_threads_if_needed(num_processes=2)
    assert torch.get_num_threads() == 3


def test_the_loss_on_real_pairs_forgives_a_shift_and_a_gain(pair):
    sharp = ndimage.gaussian_filter(pair.sharp, 1)
    moved = 0.8 * ndimage.shift(sharp, (2.5, -3.25), mode="nearest")
    assert aligned_psnr(batch(moved), batch(sharp), 10) > 45
    assert aligned_psnr(batch(pair.blurred), batch(sharp), 10) < 35


def test_real_pairs_train_the_solver_and_its_deconvolution_together(tmp_path, pair):
    tuned = train(tmp_path, "experiment=pairs", f"data.root={write_pairs(tmp_path / 'set')}")
    for ours, shipped in (
        (tuned.stage, unrolled.load("default").stage),
        (tuned.non_blind, unrolled.load("camera")),
    ):
        assert not all(map(torch.equal, ours.parameters(), shipped.parameters()))
    assert unrolled.deblur(pair.blurred, tmp_path / "weights.pt").changed


@pytest.mark.parametrize("shape", [(6, 20), (20, 6)])
def test_muon_in_single_precision_follows_torchs(shape):
    moved = []
    for kind in (torch.optim.Muon, PortableMuon):
        torch.manual_seed(0)
        matrix = torch.nn.Parameter(torch.zeros(shape))
        optimiser = kind([matrix], lr=0.1, adjust_lr_fn="match_rms_adamw")
        for _ in range(3):
            matrix.grad = torch.randn(shape)
            optimiser.step()
        moved.append(matrix.detach())
    assert (moved[0] - moved[1]).norm() < 0.05 * moved[0].norm()


@pytest.mark.parametrize("name", ["default", "camera"])
def test_a_training_step_never_reads_a_value_back(name):
    module, kernel = unrolled.load(name).to("meta"), torch.empty(2, 1, 7, 7, device="meta")
    module.iterations = (1,) if name == "default" else 2
    pictures, loss = torch.empty(2, 3, 40, 40, device="meta"), ErrorRatioLoss(1, 1, 1).to("meta")
    task = task_for(module, loss, Regime("backprop", 2, None))
    for value in task.losses(Pairs(pictures, pictures, kernel, kernel), 0.0):
        value.backward()
    assert all(parameter.grad is not None for parameter in module.parameters())
