"""From series to results: the one pure function that screens, sheets and `verify` all call."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from gascal_tui.common.text import bilingual, listed
from gascal_tui.procedures import departures
from gascal_tui.procedures.definition import Item, Procedure
from gascal_tui.procedures.job import Options
from gascal_tui.procedures.labels import component_text, quantity_text
from gascal_tui.procedures.limits import Rule, limit_of
from gascal_tui.procedures.methods import METHODS, linearity
from gascal_tui.procedures.methods.base import Case, Findings, Rows
from gascal_tui.procedures.methods.errors import point_results
from gascal_tui.procedures.rows import AS_FOUND, CORRECTION, reserved_item, row_names
from gascal_tui.procedures.series import Deviation, Evaluation, Result, Series, Verdict
from gascal_tui.procedures.soundness import Problem, unsound_rows

# Kinds of deviation that leave a question open, so that nothing can be said to pass.
_GAPS = ("not_measured", "few_readings", "few_points", "unusable", "not_judged")


def problems(procedure: Procedure, series: Sequence[Series]) -> list[Problem]:
    """What is impossible or ambiguous, by row. A sheet with any of these is refused."""
    found = list(unsound_rows(procedure, series))
    usable = _usable(series, found)
    indexes = {id(row): index for index, row in enumerate(series)}
    for attempt in _attempts(usable):
        for case in _cases(procedure, usable, attempt, Options()):
            if _measured(case) and (objection := METHODS[case.item.method].objection(case)):
                found.append(Problem(indexes[id(objection[0])], "readings", objection[1]))
    return sorted(found, key=lambda problem: problem.index)


def evaluate(
    procedure: Procedure, series: Sequence[Series], options: Options | None = None
) -> Evaluation:
    """Takes any rows, also of a run under way. What it cannot use, it names as a deviation."""
    options = options or Options()
    unsound = list(unsound_rows(procedure, series))
    usable = _usable(series, unsound)
    last = max([1, *(row.attempt for row in series)])
    findings: list[Result | Deviation] = []
    for attempt in sorted({*_attempts(usable), last}):
        of_attempt = list(_attempt(procedure, usable, attempt, options, attempt == last))
        findings += _before_items(procedure, usable, attempt, options)
        findings += _staged(
            of_attempt, "as_found" if attempt < last else "as_left" if last > 1 else ""
        )
    unusable = [_unusable(series[problem.index], problem) for problem in unsound]
    sound = [
        row for (_name, _component, attempt), rows in usable.items() if attempt for row in rows
    ]
    deviations = [
        *(found for found in findings if isinstance(found, Deviation)),
        *unusable,
        *departures.of_standards(procedure, sound),
        *departures.of_channels(procedure, sound),
        *departures.of_ranges(procedure, sound),
    ]
    expired = any(row.out_of_date for row in sound if row.attempt == last)
    return Evaluation(
        results=[found for found in findings if isinstance(found, Result)],
        deviations=_each_once(deviations),
        verdict=_verdict([*of_attempt, *unusable], expired) if procedure.gives_verdict else None,
    )


def _usable(series: Sequence[Series], unsound: list[Problem]) -> Rows:
    left_out = {problem.index for problem in unsound}
    usable: dict[tuple[str, str, int], list[Series]] = {}
    for index, row in enumerate(series):
        if row.readings and index not in left_out:
            usable.setdefault((row.item, row.component, row.attempt), []).append(row)
    return usable


def _attempts(usable: Rows) -> list[int]:
    return sorted({attempt for _name, _component, attempt in usable if attempt > 0})


def _components(usable: Rows) -> list[str]:
    """An earlier check may have had others; they are not this one's."""
    return list(dict.fromkeys(component for _name, component, attempt in usable if attempt > 0))


def _cases(procedure: Procedure, usable: Rows, attempt: int, options: Options) -> list[Case]:
    components = _components(usable)
    return [
        Case(procedure, item, component, attempt, options, usable)
        for item in procedure.items
        for component in components
        if component not in item.not_for
    ]


def _measured(case: Case) -> bool:
    return any(map(case.rows, row_names(case.item)))


def _before_items(procedure: Procedure, usable: Rows, attempt: int, options: Options) -> Findings:
    """Readings that are kept beside the items, and take no part in the verdict."""
    found, correction = reserved_item(AS_FOUND), reserved_item(CORRECTION)
    for component in _components(usable):
        case = Case(procedure, found, component, attempt, options, usable)
        for row in case.rows():
            yield from _staged(point_results(case, row, Rule()), "as_found")
        case = Case(procedure, correction, component, attempt, options, usable)
        yield from _staged(linearity.correction(case), "correction")


def _staged(
    findings: Iterable[Result | Deviation], stage: Literal["", "as_found", "correction", "as_left"]
) -> Findings:
    for found in findings:
        if isinstance(found, Result):
            found.stage = stage
        yield found


def _attempt(
    procedure: Procedure, usable: Rows, attempt: int, options: Options, is_last: bool
) -> Findings:
    cases = _cases(procedure, usable, attempt, options)
    for item in procedure.items:
        own = [case for case in cases if case.item is item]
        measured = [case for case in own if _measured(case)]
        for case in measured:
            yield from _case(case)
        if not is_last or (item.optional and not measured):
            continue
        if not measured and (own or not cases):
            text = bilingual("{what} was not measured.", what=item.title)
            yield Deviation(key=f"not_measured:{item.name}", text=text, item=item.name)
        elif len(measured) < len(own) and not (item.method == "baseline" and procedure.signal):
            # One baseline serves an instrument that reads all its components on one signal.
            yield _missed(procedure, item, [one.component for one in own if not _measured(one)])


def _missed(procedure: Procedure, item: Item, components: list[str]) -> Deviation:
    names = [component_text(component, procedure) for component in components]
    text = bilingual(
        "{what} was not measured for {components}.", what=item.title, components=listed(names)
    )
    return Deviation(key=f"not_measured:{item.name}", text=text, item=item.name)


def _case(case: Case) -> Findings:
    method = METHODS[case.item.method]
    for found in method.evaluate(case):
        yield found
        if isinstance(found, Result) and found.within_limit is None:
            yield from _not_judged(case, found)
    if objection := method.objection(case):
        yield case.deviation("unusable", objection[1])
    yield from departures.of_item(case)


def _not_judged(case: Case, result: Result) -> Iterator[Deviation]:
    limit = limit_of(case.procedure, case.item, result.quantity, case.component, case.options)
    # A limit in percent of the reference alone says nothing of zero gas, and is not meant to.
    if limit and not (result.reference == 0 and limit.max is None and limit.full_scale is None):
        text = bilingual(
            "{quantity} cannot be compared with its limit. Check the unit, full scale and U_rel.",
            quantity=quantity_text(result.quantity),
        )
        yield case.deviation("not_judged", text)


def _unusable(row: Series, problem: Problem) -> Deviation:
    text = bilingual(
        "A row of {item} for {component} was left out: {cause}",
        item=row.item,
        component=row.component,
        cause=problem.text,
    )
    return Deviation(key=f"unusable:{row.item}:{row.component}:{problem.field}", text=text)


def _each_once(deviations: list[Deviation]) -> list[Deviation]:
    first: dict[str, Deviation] = {}
    for deviation in deviations:
        first.setdefault(deviation.key, deviation)
    return list(first.values())


def _verdict(findings: list[Result | Deviation], expired: bool) -> Verdict:
    outcomes = {found.within_limit for found in findings if isinstance(found, Result)}
    if False in outcomes:
        return "fail"
    gaps = any(
        found.key.partition(":")[0] in _GAPS for found in findings if isinstance(found, Deviation)
    )
    return "incomplete" if gaps or expired or True not in outcomes else "pass"
