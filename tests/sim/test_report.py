"""The report: its wording on cases worked by hand, and the page in a browser."""

import json
import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import scenarios
import sim
from sim.figures.gallery import gallery
from sim.report import comparison, decisions, drawings, outcome, page, replay
from sim.report.trains import train_rows
from tests.sim.helpers import SINGLE_TRACK, play

ODD, SCRIPT = "<b>R & D</b> $x_$", "</script><!--"
HEAVY = SINGLE_TRACK.replace("name: up,", "name: up, weight: 3,")


def lines(entry):
    return ["".join(line) for line in entry.actions]


@pytest.fixture(scope="module")
def paper():
    return sim.simulate(scenarios.load("paper"))


def test_the_calls_of_one_moment_are_one_decision(paper):
    (entry,) = decisions.entries(paper)
    assert len(paper.rows("decisions")) > 1
    assert entry.verdict == "This saved 4 weighted minutes."  # From 6 to 2.
    # Several plans cost 2. Only the waits of the last one are told.
    told = "\n".join(lines(entry))
    assert sum(map(int, re.findall(r"j\d is held (\d+) min .*, for j\d\.", told))) == 2
    rerouted = re.findall(r"(j\d) is rerouted to ", told)
    assert rerouted == [row.train for row in paper.rows("reroutes")] != []


def test_a_change_of_order_is_told_with_its_saving():
    (entry,) = decisions.entries(play(HEAVY))
    assert re.fullmatch(r"down is held 13 min .*, for up\.", lines(entry)[0])
    assert lines(entry)[1] == "down now goes after up between A and B."
    assert entry.saving == 2 * (3 * 9 - 13)  # Each train has two calls.


def test_a_late_answer_stays_with_its_question():
    run = play(
        HEAVY.replace("0:1", "1:1") + "      - {name: early, calls: [{at: A, departure: 0:00}, B]}", latency=2
    )
    (entry,) = (entry for entry in decisions.entries(run) if entry.saving)
    assert any(row.time == entry.time + 120 for row in run.rows("reorders"))
    assert any("now goes after up" in line for line in lines(entry))


def test_a_fallback_gives_its_reason():
    class Broken:
        def solve(self, problem):
            raise RuntimeError("out of order")

    run = play(HEAVY, solver=Broken(), reroute="off")
    (entry,) = decisions.entries(run)
    assert (entry.saving, entry.verdict) == (0, "The plan stayed as it was.")
    assert "out of order" in entry.fallbacks[0] and "out of order" in page(run, [])


def test_the_outcome_and_the_causes():
    run = play(SINGLE_TRACK, "delay: 1, train: down")
    assert outcome.sentences(run) == [
        "2 of 2 trains finished, 2 of them late: the latest was up, by 10 min.",
        "50% of arrivals were at most 3 min late.",
        "The delay came to 22 weighted minutes: 2 unavoidable and 20 additional.",
        "As forecast at each decision, the solver saved nothing and rerouting saved nothing.",
    ]
    up, down = train_rows(run)
    assert (down.state, down.cause) == ("1 min late", "Lost 1 min to the delay of down.")
    assert up.cause == "Lost 10 min waiting for down, which goes back to the delay of down."


def test_a_quiet_day():
    run = play(SINGLE_TRACK.replace("0:12", "0:40"))
    assert outcome.sentences(run) == ["2 of 2 trains finished, on time."]
    assert "There was nothing to decide." in page(run, [])


def test_a_stranded_train_gives_its_reason():
    run = play(SINGLE_TRACK, "closure: A-B/1/1")
    assert "2 trains were stranded." in outcome.sentences(run)
    for row in train_rows(run):
        assert (
            row.state == "stranded" and "the closure between A and B leaves its rolling stock no" in row.cause
        )


def test_a_page_repeats_and_its_ids_are_unique(paper):
    html, again = (page(paper, gallery(paper)[:2]) for _ in range(2))
    assert html == again
    ids = re.findall(r' id="([^"]+)"', html)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([\w-]+)', html)) <= set(ids)


def test_what_is_cut_is_said_and_the_disturbed_hours_stay(monkeypatch):
    calls = "calls: [{at: A, departure: %d:00}, B]"
    trains = "".join(f"      - {{name: t{hour}, {calls % hour}}}\n" for hour in range(1, 13))
    run = play(SINGLE_TRACK + trains, "delay: 5, train: t9")
    monkeypatch.setattr(replay, "MOST_MOVEMENTS", 12)
    monkeypatch.setattr(drawings, "MOST_BYTES", 0)
    data, html = replay.replay(run), page(run, gallery(run)[:1])
    assert data["start"] < 9 * 3600 < data["until"] < data["start"] + 6 * 3600
    assert "only the most disturbed hours" in html and "this is an image" in html


@pytest.fixture(scope="module")
def study():
    delays = [scenarios.RandomDisruption("entry", share=0.5, mean=300)]
    vary = {"solver": ["fcfs", "search"]}
    design = sim.Study(scenarios.load("paper"), vary, disruptions=delays, replications=3, hindsight=True)
    return sim.run_study(design, jobs=1)


@pytest.mark.parametrize("bound", [False, True])
def test_hindsight_is_a_bound_only_where_proven(study, bound):
    html = page(replace(study, summary=study.summary.assign(bound=bound)), [])
    assert len(re.findall(r"\bbound\b", html)) == bound


def test_a_study_shows_stranded_and_failed_runs(study):
    summary = study.summary.assign(stranded_runs=[0, 2, 0], failures=[1, 0, 0])
    runs = study.runs.assign(error=[ODD] + [None] * 8)
    troubled = replace(study, summary=summary, runs=runs)
    first, second, _ = comparison.rows(troubled)
    assert (first.warnings, first.difference) == (["1 run failed"], "")
    assert (second.warnings, second.verdict) == (["trains stranded in 2 runs"], "")
    assert "Row 1: &lt;b&gt;R &amp; D" in page(troubled, [])


@pytest.fixture(scope="module")
def odd():
    railway = SINGLE_TRACK.replace("name: down", f"name: {json.dumps(ODD)}")
    run = play(railway.replace("name: up", f"name: {json.dumps(SCRIPT)}"), f"delay: 1, train: '{ODD}'")
    return page(run, gallery(run)[:1])


def test_the_replay_plays_and_obeys_the_keyboard(visit, paper):
    tab = visit(page(paper, []))
    tab.click("#decisions [data-time]")
    tab.press("#time", "ArrowRight")
    expect(tab.locator("#clock")).to_have_text("00:02:00")
    tab.select_option("#speed", "1200")
    tab.press("#play", "Enter")
    expect(tab.locator("#time")).to_have_value(tab.get_attribute("#time", "max"))
    expect(tab.locator("#play")).to_have_text("Play")
    tab.press("#trains tbody button >> nth=0", "Enter")
    train, (late, _) = max(paper.lateness().items(), key=lambda item: item[1][1])
    expect(tab.locator("#tip")).to_contain_text(f"{train}: {late // 60} min late")
    expect(tab.locator("tr.picked th")).to_have_text(train)
    tab.keyboard.press("Escape")
    expect(tab.locator(".picked")).to_have_count(0)


def test_pointing_and_picking_work_in_a_diagram_and_on_the_map(visit, odd):
    tab = visit(odd)
    label = tab.locator('[data-name^="time-distance"] [data-train="0"] text').first
    label.click(force=True)
    assert tab.inner_text("#tip") == f"{ODD}: 1 min late at its last call\nLost 1 min to the delay of {ODD}."
    for part in "#trains", "#decisions", "#diagrams", "#positions":
        assert tab.locator(f'{part} .picked[data-train="0"]').count()
    tab.fill("#time", "900")
    tab.check("#follow")  # This brings the train to the middle.
    tab.hover("#map")
    expect(tab.locator("#tip")).to_contain_text("(block A-B/1/1)")
    tab.click("#map")
    expect(tab.locator(".picked")).to_have_count(0)


def test_names_stay_text(visit, odd):
    tab = visit(odd)
    assert tab.locator("#trains tbody th").all_inner_texts() == [SCRIPT, ODD]
    assert f"{SCRIPT} is held 10 min" in tab.inner_text("#decisions")
    assert any(ODD in text for text in tab.locator("svg text").all_text_contents())
    assert not tab.locator("b", has_text="R & D").count()
    tab.fill("#find", "</script")
    expect(tab.locator("#trains tbody tr:visible")).to_have_count(1)


def test_a_study_in_the_browser(visit, study):
    tab = visit(page(study, gallery(study)[:1]))
    expect(tab.locator("#comparison tbody tr")).to_have_count(3)
    expect(tab.locator('[data-name="comparison"] svg')).to_be_visible()
