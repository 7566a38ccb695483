import sys

import pytest

from evotell_cli.main import main
from tests.support.studies import small_study


@pytest.fixture
def plot(service, tmp_path):
    def run(study, file, *flags):
        return main(
            ["plot", study, "-o", str(tmp_path / file), "--address", service.address, *flags]
        )

    return run


def test_an_image_has_every_plot(plot, finished, tmp_path):
    assert plot(finished.name, "wing.svg", "--parameters", "alloy,span") == 0
    text = (tmp_path / "wing.svg").read_text()
    for words in "best so far", ">alloy<", "2 of 4 parameters", "Parallel", "Strategy shares":
        assert words in text
    assert ">ribs<" not in text


@pytest.mark.parametrize(
    ("file", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.html", b"<!doctype")]
)
def test_the_suffix_chooses_the_format_even_for_a_new_study(
    plot, client, name, tmp_path, file, start
):
    assert plot(small_study(client, name).name, file) == 0
    assert (tmp_path / file).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["dashboard-wing", "a.docx"], "must end in .html, .png, .svg or .pdf"),
        (["dashboard-wing", "missing/a.html"], "cannot write"),
        (["dashboard-wing", "a.html", "--parameters", "spam"], "no parameter 'spam'"),
        (["none", "a.html"], "there is no study 'none'"),
    ],
)
def test_a_refusal_writes_nothing(plot, finished, tmp_path, capsys, arguments, complaint):
    assert plot(*arguments) != 0
    assert complaint in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_without_matplotlib_the_mend_is_named(plot, finished, monkeypatch, capsys):
    monkeypatch.delitem(sys.modules, "evotell_service.dashboard.images", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert plot(finished.name, "a.png") != 0
    assert "pip install matplotlib" in capsys.readouterr().err
    assert plot(finished.name, "a.html") == 0
