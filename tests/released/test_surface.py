"""What release 0.1 offered, recorded from it in samples/surface_v1.json, is still there."""

import inspect
import json
from pkgutil import resolve_name

import numpy as np
import pytest
import torch
from omegaconf import OmegaConf

import unrolled
from tests.helpers import ROOT, batch
from unrolled.cli.main import main
from unrolled.paths import CONFIGS
from unrolled.store.building import read_config

SAMPLES = ROOT / "tests" / "samples"
SURFACE = json.loads((SAMPLES / "surface_v1.json").read_text())


@pytest.mark.parametrize("name", SURFACE["callables"])
def test_every_released_call_still_binds(name):
    path, _, method = name.partition(":")
    found = getattr(resolve_name(path), method) if method else resolve_name(path)
    signature, released = inspect.signature(found), SURFACE["callables"][name].split()
    names = {word: word.strip("*=") for word in released}
    signature.bind(**{names[word]: 0 for word in released if not word.endswith("=")})
    signature.bind(**dict.fromkeys(names.values()))
    in_order = [names[word] for word in released if not word.startswith("*")]
    bound = signature.bind(*in_order).arguments
    assert all(given in (now, "like") for now, given in bound.items())


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_every_released_flag_is_offered(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(SURFACE["flags"][command].split()) <= set(
        capsys.readouterr().out.replace(",", " ").split()
    )


@pytest.mark.parametrize("name", SURFACE["configs"])
def test_every_released_config_keeps_its_name_and_keys(name):
    path = CONFIGS / f"{name}.yaml"
    is_model = name.startswith(("method/", "non_blind/"))
    config = read_config(path) if is_model else OmegaConf.to_container(OmegaConf.load(path))
    assert config
    for key in SURFACE["configs"][name].split():
        node = config
        for part in key.split("."):
            assert part in node, key
            node = node[part]


@pytest.mark.parametrize("name", ["learned", "sparse"])
@torch.no_grad()
def test_a_deconvolution_takes_its_sample_by_either_name(name, pair):
    module, blurred, kernel = (
        unrolled.load(name),
        batch(pair.blurred[:40, 50:90]),
        batch(pair.kernel),
    )
    sample = batch(pair.blurred) / 2
    assert torch.equal(module(blurred, kernel, like=sample), module(blurred, kernel, sample=sample))


@pytest.mark.parametrize(
    ("file", "output"),
    [
        ("network_blind_v1.pt", "blind"),
        ("network_non_blind_v1.pt", "non_blind"),
        ("checkpoint_v1.pt", "schedules"),
        ("lightning_v1.ckpt", "schedules"),
        ("schedules_v1.yaml", "schedules"),
        ("schedules_v1.json", "schedules"),
        ("schedules_v2.yaml", "schedules"),
    ],
)
@torch.no_grad()
def test_a_stored_model_computes_what_it_did(file, output):
    stored = {k: torch.from_numpy(v) for k, v in np.load(SAMPLES / "outputs_v1.npz").items()}
    second = stored["kernel"] if output == "non_blind" else 9
    result = unrolled.load(SAMPLES / file)(stored["blurred"], second)
    torch.testing.assert_close(result, stored[output], atol=2e-4, rtol=0)


@pytest.mark.parametrize("file", ["zuo_v2.yaml", "zuo_v2.yaml.pt", "zuo_v3.yaml", "zuo_v3.yaml.pt"])
@torch.no_grad()
def test_stored_tables_and_filters_compute_what_they_did(file):
    """The first two have unsorted tables, and a power that their release ignored."""
    blurred = torch.from_numpy(np.load(SAMPLES / "outputs_v1.npz")["blurred"]).double()
    kernel = unrolled.load(SAMPLES / file).double()(blurred, 9)
    np.testing.assert_allclose(kernel, np.load(SAMPLES / "zuo_output.npy"), atol=1e-5)
