"""What a notebook shows: summaries, figures and progress bars."""

import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

import turnout
from sim.progress import progress_bar

ODD, ESCAPED = "<b>&", "&lt;b&gt;&amp;"


@pytest.fixture(scope="module")
def scenario():
    return replace(turnout.load("paper"), name=ODD)


@pytest.fixture(scope="module")
def run(scenario):
    return turnout.simulate(scenario, reroute="off")


@pytest.fixture(scope="module")
def study(scenario):
    return turnout.Study(scenario, {"horizon": [30, 60]}, {"solver": "fcfs"}, replications=2, name=ODD)


@pytest.fixture(scope="module")
def result(study):
    return turnout.run_study(study, jobs=1)


@pytest.fixture
def notebook(monkeypatch):
    """Stands in for a kernel, and lists the HTML that its one display holds in turn."""
    shown = []

    def display(bundle, raw, display_id=None):
        shown.append(bundle["text/html"])
        return SimpleNamespace(update=display)

    shell = SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    return shown


def test_summaries_are_short_and_escape_names(run, study, result):
    expected = [
        (run, "5 weighted minutes"),
        (study, "30, 60"),
        (result, "95% interval"),
        (turnout.compare(run, run), "Cost, weighted min"),
    ]
    for subject, words in expected:
        html = subject._repr_html_()
        assert words in html and ESCAPED in html and ODD not in html and len(html) < 3000
        assert ODD in repr(subject) and len(repr(subject)) < 100


def test_a_large_study_is_cut_short(study, result):
    assert "and 490 more" in replace(study, vary={"horizon": range(1, 501)})._repr_html_()
    many = replace(result, summary=result.summary.iloc[[0, 1] * 50])
    assert "80 more rows" in many._repr_html_()


def test_a_study_that_cannot_run_says_why(study):
    html = replace(study, vary={"horizn": [30]})._repr_html_()
    assert "cannot run" in html and "horizn" in html


def test_a_figure_shows_without_pyplot(run):
    figure = run.plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.canvas.manager is None  # Or pyplot would show it a second time.


def test_plot_draws_the_named_figure(run, result):
    for subject, kind in (run, "delay_over_time"), (result, "delay_by_horizon"):
        named = getattr(turnout.figures, kind)(subject)
        assert subject.plot(kind).axes[0].get_ylabel() == named.get_ylabel()
    assert "Knock-on" in result.plot(figure="knock_on_minutes").axes[0].get_xlabel()
    assert run.plot(start="0:01", until=600).axes[0].get_xlim() == (60, 600)


def test_plot_names_what_it_cannot_take(run):
    with pytest.raises(turnout.InputError, match="track_occupation"):
        run.plot("comparison")
    with pytest.raises(turnout.InputError, match="`start`"):
        run.plot(start="soon")


def test_a_bar_in_a_notebook_is_redrawn_seldom_and_goes(notebook):
    with pytest.raises(KeyboardInterrupt), progress_bar(1000, "trains") as update:
        for done in range(1, 1001):
            update(done, ODD)
        raise KeyboardInterrupt
    assert f"1/1,000 trains  {ESCAPED}" in notebook[1]
    assert len(notebook) < 100 and notebook[-1] == ""


def test_a_study_has_a_bar_if_asked(study, notebook):
    turnout.run_study(study, jobs=1)
    assert not notebook
    turnout.run_study(study, jobs=1, progress=True)
    assert "0/4 runs" in notebook[0]


@pytest.mark.parametrize("terminal", [True, False])
def test_elsewhere_only_a_terminal_has_a_bar(terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar(3, "runs") as update:
        update(2, "[bold]")
    said = "".join(capsys.readouterr())
    assert "[bold]" in said if terminal else not said
