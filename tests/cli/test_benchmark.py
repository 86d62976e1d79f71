from unrolled.cli.main import main
from unrolled.speed.commands import Commands


def test_another_checkout_runs_its_own_code_on_the_same_files(tmp_path):
    (tmp_path / "unrolled").mkdir()
    (tmp_path / "unrolled/__init__.py").touch()
    (tmp_path / "unrolled/__main__.py").write_text(
        "import sys; print(*sys.argv[1:3], file=open('asked', 'a'))"
    )
    photographs = [tmp_path / "a.jpg", tmp_path / "b.jpg"]
    Commands(tmp_path, 1, tmp_path).deblur_each(photographs, threads=1)
    assert (tmp_path / "asked").read_text().splitlines() == [f"deblur {p}" for p in photographs]


def test_a_folder_that_is_no_checkout_is_refused(tmp_path, capsys):
    assert main(["benchmark", "--against", str(tmp_path)]) == 1
    assert "not a checkout" in capsys.readouterr().err
