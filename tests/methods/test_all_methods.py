"""One set of checks, run over every shipped method."""

import pytest
import torch

import unrolled
from tests.helpers import batch, likeness
from unrolled.core import FilterBank, State, Tick, pyramid
from unrolled.data.pairs import Pairs
from unrolled.methods.iterationwise_additions import FilteredImageStep
from unrolled.ops.gates import smooth_thresholds
from unrolled.ops.kernels import project
from unrolled.paths import CHECKPOINTS, CONFIGS, shipped_names
from unrolled.store.building import build, read_config
from unrolled.store.checkpoints import read_entry
from unrolled.training.losses import ErrorRatioLoss
from unrolled.training.regimes import Regime
from unrolled.training.whole_solve import whole

CLASSICS = ["bi-l0-l2", "two-phase", "fused-l0-l1", "l1-l2"]
FAMILIES = [*CLASSICS, "iterationwise", "iterationwise-filters", "default", "night"]
LEARNED = [f"{name}-learned" for name in CLASSICS]
TRAINED = ["default", "fast", "night", "iterationwise", "iterationwise-single-scale", *LEARNED]


def untrained(name):
    return build(read_config(CONFIGS / "method" / f"{name}.yaml"))


@pytest.fixture(autouse=True)
def no_gradients_unless_asked():
    with torch.no_grad():
        yield


@pytest.mark.parametrize("name", shipped_names("method"))
def test_any_sizes_give_a_kernel_of_the_size_asked_for(name):
    kernel = unrolled.load(name)(torch.rand(2, 3, 37, 42), (6, 9))
    assert kernel.shape == (2, 1, 6, 9)
    assert kernel.min() >= 0
    torch.testing.assert_close(kernel.sum((1, 2, 3)), torch.ones(2))


@pytest.mark.parametrize("name", [*CLASSICS, *TRAINED])
def test_the_kernel_is_found_the_right_way_round(name, pair):
    kernel = unrolled.load(name)(batch(pair.blurred), 17)
    # two-phase-learned's lies between pixels, and `likeness` tries whole shifts only. It has 0.74
    # here, and 0.84 at the best quarter-pixel shift.
    least = {"default": 0.9, "two-phase-learned": 0.7}.get(name, 0.75)
    assert likeness(kernel, pair.kernel) > least
    assert likeness(kernel, pair.kernel) > likeness(kernel, pair.kernel[::-1, ::-1])


@pytest.mark.parametrize("name", FAMILIES)
def test_black_white_and_flat_pictures_give_finite_kernels(name):
    flat = torch.tensor([0.0, 1.0, 0.4]).view(3, 1, 1, 1).expand(3, 1, 32, 32)
    torch.testing.assert_close(unrolled.load(name)(flat, 9).sum((1, 2, 3)), torch.ones(3))


@pytest.mark.parametrize("name", FAMILIES)
def test_a_batch_gives_what_its_items_give_alone(name, pair):
    solver, blurred = unrolled.load(name).double(), batch(pair.blurred).double()
    items = [blurred[..., :48, 40:88], 0.5 * blurred[..., 90:138, 90:138]]
    alone = torch.cat([solver(item, 7) for item in items])
    torch.testing.assert_close(solver(torch.cat(items), 7), alone, atol=1e-5, rtol=0)


@pytest.mark.parametrize("name", FAMILIES)
def test_stages_stay_on_their_device_and_never_wait_for_a_value(name):
    solver = unrolled.load(name).to("meta")
    solver.iterations = (1,)
    assert solver(torch.empty(2, 3, 40, 40, device="meta"), 7).device.type == "meta"


@pytest.mark.parametrize("name", ["iterationwise", "l1-l2", "bi-l0-l2", "fused-l0-l1", "default"])
def test_a_whole_stage_passes_gradcheck(name, pair):
    stage = unrolled.load(name).double().stage
    blurred = batch(pair.blurred[40:56, 40:58]).double().requires_grad_()
    kernel = project(torch.rand(1, 1, 3, 4, dtype=torch.float64)).requires_grad_()

    def run(blurred, kernel, *parameters):
        level = pyramid.full_level(blurred, (3, 4))
        state = stage(State.start(level, kernel), level, Tick(0, 1))
        return state.image, state.kernel

    with torch.enable_grad(), smooth_thresholds():
        assert torch.autograd.gradcheck(
            run, (blurred, kernel, *stage.parameters()), eps=1e-7, fast_mode=True
        )


@pytest.mark.parametrize("name", CLASSICS)
def test_a_frozen_method_is_its_twin_with_other_numbers_and_no_tidying(name, pair):
    frozen, twin = unrolled.load(name), untrained(f"{name}-learned")
    assert not list(frozen.parameters())
    twin.blank_start = frozen.blank_start
    for stage in filter(None, (twin.stage, twin.refinement)):
        stage.tidying = None
    own = twin.state_dict()
    for key, value in frozen.state_dict().items():
        own[key if key in own else key.replace(".value.", ".start.")].copy_(value)
    blurred = batch(pair.blurred[:64, 30:94])
    with torch.enable_grad():
        assert torch.equal(twin(blurred, 9), frozen(blurred, 9))


@pytest.mark.parametrize("name", [*LEARNED, "iterationwise-untrained", "iterationwise-filters"])
def test_gradients_reach_every_learned_schedule(name, pair):
    solver, kernel = untrained(name), batch(pair.kernel)
    blurred = batch(pair.blurred[:96, :96]) + 0.005 * torch.randn(96, 96)
    pairs = Pairs(blurred, batch(pair.sharp[:96, :96]), kernel, kernel)
    with torch.enable_grad():
        for loss in whole(solver, pairs, ErrorRatioLoss(), Regime("backprop", 0, None, 0.125)):
            loss.backward()
    for part, parameter in solver.named_parameters():
        assert parameter.grad.isfinite().all() and parameter.grad.any(), part


@pytest.mark.parametrize("name", TRAINED)
def test_shipped_weights_belong_to_their_config_and_name_their_command(name):
    stored = read_entry(CHECKPOINTS / f"{name}.pt")
    assert stored["config"] == read_config(CONFIGS / "method" / f"{name}.yaml")
    assert "train.py" in stored["provenance"]["command"]


def test_all_weights_together_stay_under_twenty_megabytes():
    assert 0 < sum(path.stat().st_size for path in CHECKPOINTS.glob("*.pt")) < 20e6


@pytest.mark.parametrize("name", FAMILIES)
def test_a_trace_ends_on_the_solvers_result(name, pair):
    solver, blurred = unrolled.load(name), batch(pair.blurred[:64, 30:94])
    trace = solver.trace(blurred, 9)
    assert torch.equal(trace[-1].kernel, solver(blurred, 9))
    assert trace[-1].image.shape == blurred.shape
    assert all(entry.image_objective > 0 and entry.kernel_objective > 0 for entry in trace)


def test_shaos_energies_fall_within_the_finest_level(pair):
    finest = [e for e in unrolled.load("bi-l0-l2").trace(batch(pair.blurred), 17) if not e.at.level]
    assert finest[-1].image_objective < finest[0].image_objective / 2
    assert finest[-1].kernel_objective < finest[0].kernel_objective


def test_the_first_jump_parts_a_kernel_from_its_noise():
    from unrolled.methods.two_phase import first_jump

    kernel = torch.tensor([0.3, 0.002, 0.0, 0.1, 0.001, 0.6]).view(1, 1, 2, 3)
    assert first_jump(kernel, torch.tensor(0.05)).item() == pytest.approx(0.002)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_solver_compiles_and_exports_whole(name, pair):
    solver, blurred = unrolled.load(name), batch(pair.blurred[:40, 50:90])
    solver.iterations, solver.levels = (1,), 2
    torch.compiler.reset()
    compiled = torch.compile(solver, fullgraph=True, backend="eager", dynamic=False)
    for traced in (compiled, torch.export.export(solver, (blurred, 9)).module()):
        torch.testing.assert_close(traced(blurred, 9), solver(blurred, 9), atol=1e-5, rtol=0)


def test_a_wide_kernel_network_gets_sound_gradients_in_bfloat16():
    network, planes = unrolled.load("default").stage.kernel_step.network, torch.randn(1, 6, 63, 63)

    def gradients(lowered):
        with torch.enable_grad(), torch.autocast("cpu", enabled=lowered):
            loss = network(planes.contiguous(memory_format=torch.channels_last)).square().mean()
            return torch.autograd.grad(loss, network.layers[2].weight)[0]

    assert (gradients(True) - gradients(False)).norm() < 0.05 * gradients(False).norm()


@pytest.mark.parametrize("name", ["iterationwise", *LEARNED])
def test_the_continuation_factors_are_learned_and_have_moved(name):
    start = dict(untrained(name).named_parameters())
    factors = {n: p for n, p in unrolled.load(name).named_parameters() if "factor.raw" in n}
    if name in ("bi-l0-l2-learned", "fused-l0-l1-learned"):  # No gradient left the finest level.
        factors = {n: p for n, p in factors.items() if "level_factor" not in n}
    assert len(factors) >= 8
    moves = torch.stack([(value - start[n]).abs() for n, value in factors.items()])
    assert moves.min() > 0 and moves.median() > 0.01  # In logarithms, and far beyond rounding.


def test_a_bank_of_the_two_differences_changes_nothing(pair):
    plain, filtered = untrained("iterationwise").double(), untrained("iterationwise").double()
    step = filtered.stage.image_step
    parts = dict(step.named_children()) | {"unit": step.unit}
    filtered.stage.image_step = FilteredImageStep(FilterBank(2).double(), **parts)
    filtered.stage.kernel_step.filters = FilterBank(2).double()
    blurred = batch(pair.blurred[:64, 30:94]).double()
    torch.testing.assert_close(filtered(blurred, 9), plain(blurred, 9), atol=1e-6, rtol=0)


def test_a_banks_third_and_fourth_filters_start_as_diagonal_differences():
    level = pyramid.full_level(torch.rand(1, 1, 20, 20), (3, 3))
    image = level.blurred
    responses = level.invert(FilterBank(4)(level) * torch.fft.rfft2(image))[:, 2:]
    diagonals = torch.cat([image.roll((-1, across), (-2, -1)) - image for across in (-1, 1)], 1)
    torch.testing.assert_close(responses, 0.7 * diagonals)


def test_iterationwise_keeps_its_kernel_when_almost_no_edge_survives(pair):
    level, truth = pyramid.full_level(batch(pair.blurred), pair.kernel.shape), batch(pair.kernel)
    state = State.start(level, truth)
    state = state.replace(edges=state.edges * (state.edges == state.edges[..., 30:90, 30:90].max()))
    step = untrained("iterationwise").stage.kernel_step
    assert likeness(step(state, level, Tick()).kernel[0, 0], pair.kernel) > 0.98
    step.least_energy = None
    assert likeness(step(state, level, Tick()).kernel[0, 0], pair.kernel) < 0.9


@pytest.mark.parametrize(("name", "power"), [("p-fifth", 0.2), ("p-minus-one", -1.0)])
def test_the_fixed_p_ablations_keep_their_p(name, power):
    exponent = unrolled.load(f"iterationwise-{name}").stage.image_step.shrink.exponent
    assert not list(exponent.parameters())
    assert float(exponent(Tick())) == pytest.approx(power, abs=1e-5)


def test_the_single_scale_takes_200_iterations_at_full_size():
    steps = unrolled.load("iterationwise-single-scale").iterate(torch.rand(1, 1, 24, 24), 9)
    assert [(step.level.shape, step.level.kernel_shape) for step in steps] == 200 * [
        ((24, 24), (9, 9))
    ]


@pytest.mark.parametrize("blank", [False, True])
def test_a_level_starts_from_the_blurred_edges_unless_blank(blank):
    solver, seen = untrained("l1-l2"), []
    solver.blank_start, solver.iterations = blank, (1,)
    solver.stage.register_forward_pre_hook(lambda _, given: seen.append(bool(given[0].edges.any())))
    blurred = torch.rand(1, 1, 24, 24)
    solver.refine(pyramid.full_level(blurred, (9, 9)), solver(blurred, 9))
    assert seen == [not blank] * 4


@pytest.mark.parametrize("name", ["iterationwise", "iterationwise-priors"])
def test_every_level_has_left_the_flat_start_and_rises(name):
    start, trained = (solver.stage.image_step for solver in (untrained(name), unrolled.load(name)))
    for table in ("weight.values", "shrink.exponent.values"):
        before, after = (step.get_submodule(table)() for step in (start, trained))
        assert before.max() - before.min() < 1e-6
        assert (after.diff() >= 0).all() and (after[:, -1] > after[:, 0]).all()
