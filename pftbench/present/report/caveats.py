"""What cannot be concluded from a comparison."""

from pftbench.benchmark.known.knowledge import Origin
from pftbench.benchmark.statistics.comparison import Case, runs_of, solvers_of
from pftbench.benchmark.statistics.design import instances_needed, pairs_to_test, seeds_needed
from pftbench.benchmark.statistics.intervals import MIN_RELIABLE_SAMPLE
from pftbench.benchmark.statistics.standings import Standings
from pftbench.benchmark.suite.catalogue import SUITE, SUITE_SETS
from pftbench.common.formatting import counted, listed, number


def caveats(cases: list[Case], standings: Standings | None) -> list[str]:
    if standings is None:
        return []
    sentences = [
        _reach(standings),
        _sample_size(standings),
        _equality(standings),
        _single_seed(standings),
        _left_out(cases, standings),
        _weak_references(standings.cases),
        _unverified_references(standings.cases),
        _suite_protocol(standings),
    ]
    return [sentence for sentence in sentences if sentence]


def _reach(standings: Standings) -> str:
    cases = standings.cases
    limits = [run.time_limit for run in runs_of(cases) if run.time_limit]
    budget = "other budgets"
    if limits:
        budget = f"time limits other than {_span(limits)} s"
    if standings.is_over_seeds:
        return f"Nothing follows for any other instance, or for {budget}."
    kind = "synthetic instances" if all(case.instance.synthetic for case in cases) else "instances"
    stations = _span([len(case.instance.stations) for case in cases])
    return f"Nothing follows for {budget}, or for networks unlike these {kind} of {stations} stations."


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys([number(min(values)), number(max(values))]))


def _sample_size(standings: Standings) -> str:
    # With one seed no pair is tested, but more seeds would have to suffice for them all.
    pairs = len(standings.pairings or pairs_to_test(standings.solvers, standings.against))
    if standings.is_over_seeds:
        noun = "seed"
        size = int(standings.runs.groupby("solver").size().max())
        needed = seeds_needed(max(1, pairs))
    else:
        noun = "instance"
        size = len(standings.cases)
        needed = instances_needed(max(1, pairs))
    problems = []
    if size < needed and len(standings.solvers) > 1:
        problems.append(f"no test can be sure to show a difference, which takes {needed} or more")
    if 1 < size < MIN_RELIABLE_SAMPLE:
        problems.append("the confidence intervals are too narrow")
    return f"With only {counted(size, noun)}, {', and '.join(problems)}." if problems else ""


def _equality(standings: Standings) -> str:
    sentences = []
    if any(pairing.winner is None for pairing in standings.pairings):
        sentences.append("Solvers that are not shown to differ are not thereby shown to be equal.")
    if len(standings.solvers) > 1 and not standings.is_over_seeds:
        sentences.append("Classes of instances are described, and not tested.")
    return " ".join(sentences)


def _single_seed(standings: Standings) -> str:
    if standings.runs.groupby(["instance", "solver"]).size().max() > 1 or standings.is_over_seeds:
        return ""
    return "With one run on each instance, luck cannot be told from method on any single one."


def _left_out(cases: list[Case], standings: Standings) -> str:
    sentences = []
    if solvers := [solver for solver in solvers_of(cases) if solver not in standings.solvers]:
        sentences.append(f"The verdict leaves out {listed(solvers)}, which did not run on all of its instances.")
    scored = {case.name for case in standings.cases}
    others = [case for case in cases if case.name not in scored]
    if names := [case.name for case in others if case.best_known]:
        sentences.append(f"The verdict says nothing of {listed(names)}, which not all of its solvers ran.")
    if names := [case.name for case in others if not case.best_known]:
        sentences.append(f"No valid plan is known for {listed(names)}, so nothing is scored there.")
    return " ".join(sentences)


def _weak_references(cases: list[Case]) -> str:
    weak = [
        case.name
        for case in cases
        if case.best_known and case.best_known.origin == Origin.RUNS and not case.reference.is_optimum
    ]
    if not weak:
        return ""
    return (
        f"On {listed(weak, max_names=3)}, the best known cost is only the best of these runs, and is not proved "
        "optimal. A gap of 0% there does not mean a good plan."
    )


def _unverified_references(cases: list[Case]) -> str:
    figures = [(case.name, case.best_known) for case in cases if case.best_known and not case.best_known.is_verified]
    if not figures:
        return ""
    described = [f"{name} ({number(figure.cost)}, {figure.source})" for name, figure in figures]
    return f"The best known cost is an unverified figure, with no plan to check, on {listed(described)}."


def _suite_protocol(standings: Standings) -> str:
    """Whether the figures can stand beside those of other papers on the suite."""
    entries = [case.suite_entry for case in standings.cases if case.suite_entry]
    if not entries:
        return ""
    if any(entry.purpose == "tuning" for entry in entries):
        return f"Some instances are those of {SUITE} for tuning, which are not for reporting results."
    in_suite = [case.among(standings.solvers) for case in standings.cases if case.suite_entry]
    protocol = SUITE_SETS[SUITE]
    departures = []
    if len(entries) != len(standings.cases):
        departures.append("it has other instances too")
    if (count := len({entry.name for entry in entries})) < len(protocol.entries()):
        departures.append(f"it has {count} of the {len(protocol.entries())} instances")
    if not all(_has_suites_terms(case) for case in in_suite):
        departures.append("its budgets or its objective differ")
    if min(len(runs) for case in in_suite for runs in case.by_solver.values()) < protocol.seeds:
        departures.append(f"it has fewer than {protocol.seeds} seeds")
    if not departures:
        return ""
    return f"This is not the protocol of {SUITE}, so its means cannot stand beside others': {'; '.join(departures)}."


def _has_suites_terms(case: Case) -> bool:
    assert case.suite_entry
    terms = {(run.time_limit, run.iterations, run.threads, run.objective) for run in case.runs}
    return terms == {(case.suite_entry.time_limit, None, 1, "deterministic")}
