"""Each way to break the model gives its own record, and each record has its sentence."""

import pickle

import pytest

from pftbench import Destination, Instance, Plan, close_sections, evaluate
from pftbench.common.translation import in_language
from pftbench.model import breaches
from pftbench.model.route_rank import RouteRank
from support import line, plan_of, ring_data

LOCAL = {"AB": "AC AD", "BC": "AC AD BD", "CD": "AD BD"}
A, B, C, D = "ABCD"
NO_YARD = {"resort_cars": 0, "processing_hours": None, "accumulation_hours": None}


def local_with(*destinations, **carried):
    return Plan(destinations=(*plan_of(**LOCAL | carried).destinations, *destinations))


def only_a_to_d():
    return Instance(**ring_data() | {"flows": [{"from": A, "to": D, "cars": 1}]})


CASES = [
    (line(), local_with(AZ=""), breaches.UnknownStation((A, "Z"), "Z"), 'unknown station "Z"'),
    (line(), local_with(AC=""), breaches.MissingSection((A, C), (A, C)), "A→C, which is not a section"),
    (line(), local_with(ABA=""), breaches.StationVisitedTwice((A, B, A)), "A→B→A visits a station twice"),
    (line(), local_with(Destination(route=(A, B))), breaches.DestinationListedTwice((A, B)), "A→B is listed twice"),
    (line(), local_with(AB="AC AD AD"), breaches.FlowListedTwice((A, B), (A, D)), "lists flow A→D twice"),
    (line(), local_with(AB="AC AD AB"), breaches.UnknownFlow((A, B), (A, B)), "carries flow A→B, which"),
    (line(), local_with(BC="AC AD", CD="AD"), breaches.FlowNotCarried((B, D)), "B→D rides no destination"),
    (line(), local_with(ABC="AC"), breaches.FlowSplit((A, C)), "A→C leaves one station in two"),
    (line(), local_with(CD="AD"), breaches.FlowLeftStanding((B, D), C), "B→D is left standing at C"),
    (line(), local_with(CD="AD BD AC"), breaches.FlowListedOffItsWay((A, C), (C, D)), "also listed in C→D"),
    (
        only_a_to_d(),
        plan_of(ABECD="AD"),
        breaches.RouteNotAllowed((A, D), tuple("ABECD"), RouteRank(max_routes=2, max_detour=1.47)),
        "travels A→B→E→C→D, which is not one of its allowed routes; to allow it, the rules need at least max_routes 2",
    ),
    (
        close_sections(only_a_to_d(), [(C, B)]),
        plan_of(ABCD="AD"),
        breaches.ClosedSection(tuple("ABCD"), (B, C)),
        "runs over B–C, which is closed",
    ),
    (
        line(rules={"max_resortings": 1}),
        local_with(),
        breaches.TooManyResortings((A, D), (B, C), 1),
        "A→D is re-sorted at B, C, but its max_resortings is 1",
    ),
    (
        line(destinations=[{"from": A, "to": B, "status": "forbidden"}]),
        local_with(),
        breaches.ForbiddenDestinationFormed((A, B)),
        "A→B is forbidden",
    ),
    (
        line(destinations=[{"from": A, "to": C, "status": "required"}]),
        local_with(),
        breaches.RequiredDestinationMissing((A, C), (A, B, C)),
        "A→B→C is required",
    ),
    (
        line(rules={"merge": "by_destination"}),
        local_with(BC="AC AD", BCD="BD", CD="AD"),
        breaches.MergeRuleBroken((B, D), ((B, C), (B, C, D))),
        "B splits its cars for D between B→C and B→C→D",
    ),
    (
        line(destinations=[{"from": A, "to": B, "min_cars": 200}]),
        local_with(),
        breaches.BelowMinimumVolume((A, B), 150, 200),
        "carries 150 cars a day but needs at least 200",
    ),
    (
        line({"AB": 1}, {A: {"accumulation_sd": 1}}),
        Plan(destinations=[Destination(route=(A, B), flows=[(A, B)], accumulation_hours=8)]),
        breaches.PlannedHoursOutOfReach((A, B), 8, 9, 10),
        "c = 8, but c must lie between 9 and 10",
    ),
    (line({"AC": 1}, {B: NO_YARD}), plan_of(AB="AC", BC="AC"), breaches.NoAccumulationCost((B, C)), "B→C has no accum"),
    (line({"AC": 1}, {B: NO_YARD}), plan_of(AB="AC", BC="AC"), breaches.NoProcessingHours((B,)), "B re-sorts cars but"),
    (
        line(station={B: {"resort_cars": 100}}),
        local_with(),
        breaches.Overload((B,), "resort_cars", 150, 100),
        "station B is given 150 cars a day to re-sort but can take 100: 50 too many",
    ),
]


@pytest.mark.parametrize(("instance", "plan", "breach", "words"), CASES, ids=[type(case[2]).__name__ for case in CASES])
def test_a_breach_is_recorded_and_worded(instance, plan, breach, words):
    evaluation = evaluate(instance, plan, "stochastic")
    violation = evaluation.violations[evaluation.breaches.index(breach)]
    assert (violation.kind, violation.place) == (breach.kind, breach.place)
    assert words in violation.message and not evaluation.valid


def test_every_kind_of_record_is_tried():
    assert {type(case[2]) for case in CASES} == set(breaches.Breach.__subclasses__())


def test_an_evaluation_from_another_process_can_still_be_worded_in_any_language():
    instance, plan, *_ = CASES[-1]
    evaluation = pickle.loads(pickle.dumps(evaluate(instance, plan)))
    with in_language("uk"):
        assert evaluation.worded(instance.polygon.labels).violations == evaluate(instance, plan).violations
        assert evaluate(instance, plan).violations != evaluation.violations
