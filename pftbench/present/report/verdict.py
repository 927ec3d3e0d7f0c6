"""What a comparison shows, in a few sentences: who is best, by how much, how surely, and on which instances."""

import math
from collections.abc import Sequence

from pftbench.benchmark.statistics.classes import instances_by_class
from pftbench.benchmark.statistics.comparison import Case, ReferenceKind, runs_of
from pftbench.benchmark.statistics.conduct import conduct_by_solver
from pftbench.benchmark.statistics.intervals import MeanInterval
from pftbench.benchmark.statistics.significance import DECIMALS, Pairing, SeedPairing
from pftbench.benchmark.statistics.standings import Standings
from pftbench.benchmark.statistics.summary import seconds_text
from pftbench.common.formatting import counted, joined, p_value, percent
from pftbench.present.report.fairness import has_unequal_budgets


def verdict(cases: list[Case], standings: Standings | None) -> list[str]:
    """The first sentence is the headline."""
    if standings is None:
        return _without_scores(cases)
    if not standings.runs["valid"].any():
        return ["No solver can be ranked, because no run had a valid plan within its time limit."]
    leader = standings.solvers[0]
    if len(standings.solvers) == 1:
        sentences = [_of_single_solver(standings), _classes_of_single_solver(standings)]
    else:
        sentences = [
            _headline(standings),
            _doubts(standings),
            _soonest_of_leaders(standings),
            _margin(standings),
            _other_order_by_means(standings),
            _place_of_own_solver(standings),
            _confidence(standings, leader),
            _classes(standings),
        ]
    sentences += [_proved_gap(standings, leader), _runs_without_plan(standings)]
    return [sentence for sentence in sentences if sentence]


def _without_scores(cases: list[Case]) -> list[str]:
    sentences = ["No solver can be ranked, because no valid plan is known for the instances that they share."]
    if infeasible := [case.name for case in cases if case.reference.kind == ReferenceKind.INFEASIBLE]:
        sentences.append(f"It is proved that none exists for {joined(infeasible)}.")
    return sentences


def _scope(standings: Standings) -> str:
    return f"On {standings.cases[0].name}" if standings.is_over_seeds else f"Across {len(standings.cases)} instances"


def _all_leaders(standings: Standings) -> list[str]:
    return standings.leaders([case.name for case in standings.cases])


def _of_single_solver(standings: Standings) -> str:
    [solver] = standings.solvers
    runs = standings.runs
    gap = _with_interval(standings.intervals[solver])
    return (
        f"{_scope(standings)}, {solver} has a mean gap to the best known cost of {gap}, and reaches that cost in "
        f"{runs['reaches_best'].sum()} of {counted(len(runs), 'run')}."
    )


def _headline(standings: Standings) -> str:
    leader, *others = standings.solvers
    leaders = _all_leaders(standings)
    if len(leaders) > 1:
        return f"{_scope(standings)}, {joined(leaders)} tie for first place."
    beaten = [pairing for pairing in standings.pairings if pairing.winner == leader]
    if len(beaten) == len(others):
        return f"{_scope(standings)}, {leader} is the best of the {len(standings.solvers)} solvers."
    return f"{_scope(standings)}, {leader} ranks first, but is not shown to be the best."


def _doubts(standings: Standings) -> str:
    """What may have bought a first place belongs beside it, and not only among the warnings."""
    conducts = conduct_by_solver(standings.cases)
    leaders = [leader for leader in _all_leaders(standings) if leader in conducts]
    suspects = [leader for leader in leaders if conducts[leader].may_search_off_the_clock]
    reasons = []
    if suspects:
        reasons.append(f"{joined(suspects)} worked for long before the clock started")
    if has_unequal_budgets([case.among(standings.solvers) for case in standings.cases]):
        reasons.append("the solvers had different budgets")
    return f"That is in doubt, because {' and '.join(reasons)}." if reasons else ""


def _margin(standings: Standings) -> str:
    leader = standings.solvers[0]
    leaders = _all_leaders(standings)
    whose = "Their" if len(leaders) > 1 else f"For {leader}, the"
    sentence = f"{whose} mean gap to the best known cost is {_with_interval(standings.intervals[leader])}"
    if len(leaders) == len(standings.solvers):
        return f"{sentence}."
    rival = standings.solvers[len(leaders)]
    sentence += f", against {percent(standings.intervals[rival].mean)} for {rival}, which comes next."
    if standings.is_over_seeds:
        return sentence

    lead = standings.lead(leader, rival)
    wins = (standings.ranks[leader] < standings.ranks[rival]).sum()
    losses = (standings.ranks[leader] > standings.ranks[rival]).sum()
    ties = len(standings.cases) - wins - losses
    interval = f"95% interval {_points(lead.low)} to {_points(lead.high)}"
    return (
        f"{sentence} The lead is {_points(lead.mean)} percentage points ({interval}): {leader} wins on "
        f"{counted(wins, 'instance')}, ties on {ties} and loses on {losses}."
    )


def _soonest_of_leaders(standings: Standings) -> str:
    """On easy instances the costs tie, and only the time tells solvers apart."""
    leaders = _all_leaders(standings)
    seconds = {leader: standings.runs_of(leader)["time_to_target"].median() for leader in leaders}
    if len(leaders) == 1 or not all(map(math.isfinite, seconds.values())):
        return ""
    times = [f"{seconds_text(seconds[leader])} s for {leader}" for leader in sorted(leaders, key=seconds.__getitem__)]
    return f"Their median times to the target, which are not tested, are {joined(times)}."


def _other_order_by_means(standings: Standings) -> str:
    means = {solver: round(interval.mean, DECIMALS) for solver, interval in standings.intervals.items()}
    lowest = min(means, key=lambda solver: means[solver])
    if lowest == standings.solvers[0]:
        return ""
    return (
        f"By the mean gap {lowest} would be first, with {percent(means[lowest])}, so the order depends on the measure."
    )


def _place_of_own_solver(standings: Standings) -> str:
    """Readers look for their own method, also where it is neither first nor next."""
    names = {run.solver for run in runs_of(standings.cases) if not run.is_built_in and not run.external}
    own = [solver for solver in standings.solvers if solver in names]
    if not own or standings.solvers.index(own[0]) <= len(_all_leaders(standings)):
        return ""
    merits = standings.merits([case.name for case in standings.cases])
    ahead = [solver for solver in standings.solvers if merits[solver] < merits[own[0]]]
    gap = _with_interval(standings.intervals[own[0]])
    return f"{own[0]} is in place {len(ahead) + 1} of {len(standings.solvers)}, with a mean gap of {gap}."


def _confidence(standings: Standings, leader: str) -> str:
    """Where only one solver was tested against the others, it speaks of that one."""
    subject = standings.against or leader
    pairings = [pairing for pairing in standings.pairings if subject in (pairing.first, pairing.second)]
    if not pairings:
        return "No test could be made."
    won = [pairing for pairing in pairings if pairing.winner == subject]
    lost = [pairing for pairing in pairings if pairing.winner not in (subject, None)]
    undecided = [pairing for pairing in pairings if pairing.winner is None]
    findings = []
    if won:
        findings.append(f"better than {_rivals(won, subject)}")
    if lost:
        findings.append(f"worse than {_rivals(lost, subject)}")
    if undecided:
        findings.append(f"not shown to differ from {_rivals(undecided, subject)}")
    test = "Mann and Whitney's test over seeds" if standings.is_over_seeds else "Wilcoxon's test"
    sentence = f"At the 5% level, by {test} with Holm's correction, {subject} is {', and '.join(findings)}."
    if standings.against and len(standings.solvers) > 2:
        sentence += " No other pair was tested."
    return sentence


def _rivals(pairings: Sequence[Pairing | SeedPairing], subject: str) -> str:
    """With the p that is nearest to the level, for all of them."""
    names = joined([pairing.second if pairing.first == subject else pairing.first for pairing in pairings])
    p_values = [pairing.p_holm for pairing in pairings]
    if len(set(p_values)) == 1:
        return f"{names} (p = {p_value(p_values[0])})"
    if pairings[0].winner:
        return f"{names} (p ≤ {p_value(max(p_values))})"
    return f"{names} (p ≥ {p_value(min(p_values))})"


def _classes(standings: Standings) -> str:
    by_aspect = instances_by_class(standings.cases)
    if not by_aspect:
        return ""
    leader = standings.solvers[0]
    lost_classes: dict[str, list[str]] = {}
    for classes in by_aspect.values():
        for label, instances in classes.items():
            leaders = standings.leaders(instances)
            if leader not in leaders:
                lost_classes.setdefault(joined(leaders), []).append(f"{label} ({len(instances)})")
    aspects = joined(list(by_aspect))
    if not lost_classes:
        return f"No solver ranks above {leader} on any class of instance, by {aspects}."
    exceptions = [f"{rivals} on {joined(labels)}" for rivals, labels in lost_classes.items()]
    return (
        f"By {aspects}, no solver ranks above {leader} except on these classes, with their numbers of instances: "
        f"{'; '.join(exceptions)}."
    )


def _classes_of_single_solver(standings: Standings) -> str:
    [solver] = standings.solvers
    gaps = {}
    for classes in instances_by_class(standings.cases).values():
        for label, instances in classes.items():
            gaps[label] = standings.mean_gaps.loc[instances, solver].mean()
    if not gaps:
        return ""
    best = min(gaps, key=lambda label: gaps[label])
    worst = max(gaps, key=lambda label: gaps[label])
    if percent(gaps[best]) == percent(gaps[worst]):
        return ""
    return f"The gap is least on {best} ({percent(gaps[best])}), and largest on {worst} ({percent(gaps[worst])})."


def _proved_gap(standings: Standings, leader: str) -> str:
    gaps = standings.runs_of(leader).groupby("instance")["proved_gap"].mean().dropna()
    if gaps.empty:
        return ""
    sentence = f"The mean proved gap of {leader}, which is the most that any plan could save, is {percent(gaps.mean())}"
    if len(gaps) < len(standings.cases):
        sentence += f" on the {counted(len(gaps), 'instance')} with a bound"
    return f"{sentence}."


def _runs_without_plan(standings: Standings) -> str:
    counts = []
    for solver in standings.solvers:
        valid = standings.runs_of(solver)["valid"]
        if not valid.all():
            counts.append(f"{(~valid).sum()} of {len(valid)} for {solver}")
    if not counts:
        return ""
    return f"Runs with no valid plan in time rank last, and count as a gap of at least 100%: {joined(counts)}."


def _with_interval(interval: MeanInterval) -> str:
    if interval.low is None or interval.high is None:
        return percent(interval.mean)
    if interval.low == interval.high:  # The bootstrap has seen no spread, which does not show that there is none.
        return percent(interval.mean)
    return f"{percent(interval.mean)} (95% confidence interval {percent(interval.low)} to {percent(interval.high)})"


def _points(share: float | None) -> str:
    return f"{100 * (share or 0):.2f}".replace("-", "−")
