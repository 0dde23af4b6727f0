"""The answer to a study in a plain sentence, and how sure it is."""

import math
from typing import NamedTuple

import xarray as xr

from fragilis.errors import listed
from fragilis.procedures.wording import joined
from fragilis.report.cases import Case, Cases, governing
from fragilis.report.numbers import rough, share, shown
from fragilis.study.schema import Study

_MOST_NAMED = 5
_NOT_SUPPORTED = "The analyses do not support this figure; the warnings say why."


class Verdict(NamedTuple):
    sentence: str
    certainty: str
    outcome: str = ""
    """`pass`, `fail` or `undecided`; empty if the study asks for no decision."""


def verdict_of(study: Study, cases: Cases, risk: xr.Dataset | None) -> Verdict:
    critical = [governing(of_model) for of_model in cases.values()]
    if risk is None:
        return _medians(study, critical)
    if "check" not in risk and risk.attrs["verdict"]:
        return Verdict(risk.attrs["verdict"], "How sure this is was not worked out by the release that wrote it.")
    if study.costs and (choice := risk["choice"].item()):
        return _choice(study, cases, risk, choice)
    if not study.risk.safety:
        verdict = _rates(study, critical)
    elif len(cases) == 1:
        verdict = _one_model(study, *cases.values())
    else:
        verdict = _several_models(study, critical)
    if "no_choice" in risk:
        return verdict._replace(certainty=f"{verdict.certainty} {risk['no_choice'].item()}".strip())
    return verdict


def _one_model(study: Study, of_model: dict[str, Case]) -> Verdict:
    case, count = governing(of_model), len(study.risk.safety)
    states = [each.state for each in of_model.values() if each.check == case.check]
    which = f"the safety objective{'s' * (len(states) > 1)} for {_and(states)}"
    sentence = {
        "pass": f"“{case.model}” meets {which if count < 3 else f'all {count} safety objectives'}.",
        "fail": f"“{case.model}” does not meet {which}.",
        "undecided": f"The analyses do not settle whether “{case.model}” meets {which}.",
    }[case.check]
    if case.check == "fail" and (unsettled := [each.state for each in of_model.values() if each.check == "undecided"]):
        sentence += f" For {_and(unsettled)} it is undecided."
    return Verdict(sentence, _against_objective(study, case, "It"), case.check)


def _several_models(study: Study, critical: list[Case]) -> Verdict:
    passing, undecided = ([case for case in critical if case.check == kind] for kind in ("pass", "undecided"))
    if len(passing) == len(critical):
        sentence = f"{'Both' if len(critical) == 2 else f'All {len(critical)}'} models meet every safety objective."
    elif passing:
        sentence = f"Of the {len(critical)} models, {_names(passing)} meet{'s' * (len(passing) == 1)} every objective."
    else:
        sentence = f"No model {'is shown to meet' if undecided else 'meets'} every safety objective."
    nearest = min(passing or undecided or critical, key=_distance_from_objective)
    subject = f"Nearest to the limit{' of those that pass' * bool(passing)}, “{nearest.model}”"
    certainty = f"{_others(critical)} {_against_objective(study, nearest, subject)}".strip()
    return Verdict(sentence, certainty, nearest.check)


def _distance_from_objective(case: Case) -> float:
    return abs(math.log(case.rate.value / case.allowed)) if case.rate.value > 0 else math.inf


def _others(critical: list[Case]) -> str:
    failing, undecided = ([case for case in critical if case.check == kind] for kind in ("fail", "undecided"))
    found = [f"An objective is missed by {_names(failing)}."] if failing else []
    return " ".join([*found, f"Safety is undecided for {_names(undecided)}."] if undecided else found)


def _choice(study: Study, cases: Cases, risk: xr.Dataset, choice: str) -> Verdict:
    assert study.costs
    life, settled = study.costs.life, bool(risk["choice_supported"])
    totals, chances = risk["total_cost"].sel(life=life).to_series(), risk["probability_cheapest"].to_series().dropna()
    sentence = f"The cheapest {'safe option' if study.risk.safety else 'option'} over {life} years is “{choice}”"
    found = []
    if not all(cases[name][state].supported for name in chances.index for state in study.costs.repair):
        found.append("The costs rest on rates that the analyses do not support.")
    elif len(chances) > 1:
        second = chances.drop(choice).idxmax()
        rival = "" if settled else f", against {share(chances[second])} for “{second}”"
        found.append(f"The chance that it is the cheapest is {share(chances[choice])}{rival}.")
    by_robust = risk["total_cost_robust"].sel(life=life, sigmas=0).to_series()[chances.index].idxmin()
    if by_robust != choice:
        found.append(f"By the robust fragilities it is “{by_robust}”.")
    critical = [governing(of_model) for of_model in cases.values()]
    if rivals := [case for case in critical if case.check == "undecided" and totals[case.model] < totals[choice]]:
        found.append(f"Cheaper still, but not shown to be safe: {_names(rivals)}.")
    if unpriced := [case for case in critical if case.check in ("pass", "") and math.isnan(totals[case.model])]:
        found.append(f"Left out for lack of a price or a rate: {_names(unpriced)}.")
    if study.risk.safety:
        found.append(_against_objective(study, governing(cases[choice]), f"“{choice}”"))
    sentence += "." if settled else ", but that is not settled."
    return Verdict(sentence, " ".join(found), "pass" if settled else "undecided")


def _against_objective(study: Study, case: Case, subject: str) -> str:
    objective = f"where the objective is once in {case.objective:,.0f} years at most"
    if case.allowed * case.objective < 0.99:
        objective += f" ({rough(1 / case.allowed)} with its margins)"
    if case.shown_to_fail and not (case.supported and case.rate.lower > case.allowed):
        often = f"once in {rough(1 / case.least_rate)} years or more often"
        return f"{subject} reaches “{case.state}” {often}, as the runs alone show, {objective}."
    if math.isnan(case.rate.value):
        return f"{subject} has no rate for “{case.state}”; the warnings say why."
    found = f"{subject} reaches “{case.state}” {_how_often(study, case)}, {objective}."
    if not case.supported:
        return f"{found} {_NOT_SUPPORTED}"
    if case.check == "undecided" and not 0.01 <= case.probability_met <= 0.99:
        return f"{found} The warnings say what holds up a decision."
    return f"{found} The chance that this objective is met is {share(case.probability_met)}."


def _how_often(study: Study, case: Case) -> str:
    years, lower, upper = map(rough, case.return_period)
    interval = f" ({study.bands.confidence:.0%} interval {lower} to {upper})" if case.supported else ""
    return f"about once in {years} years{interval}"


def _rates(study: Study, worst: list[Case]) -> Verdict:
    known = sorted((case for case in worst if not math.isnan(case.rate.value)), key=lambda case: case.rate.value)
    if not known:
        return _no_answer(worst)
    best, years = known[0], study.risk.years
    chance = f"That is a chance of {share(-math.expm1(-years * best.rate.value))} in {years:g} years."
    if len(worst) == 1:
        sentence, found = f"“{best.model}” reaches “{best.state}” {_how_often(study, best)}.", [chance]
    else:
        sentence = f"Of the {len(worst)} models, “{best.model}” reaches “{best.state}” least often."
        found = [f"It does so {_how_often(study, best)}.", chance]
        found += _ranking(worst, known, [case for case in known[1:] if case.rate.lower <= best.rate.upper])
    found.append("The study sets no safety objective." if best.supported else _NOT_SUPPORTED)
    return Verdict(sentence, " ".join(found))


def _medians(study: Study, worst: list[Case]) -> Verdict:
    known = sorted((case for case in worst if not math.isnan(case.median.value)), key=lambda case: -case.median.value)
    if not known:
        return _no_answer(worst)
    best, intensity = known[0], study.intensity
    median, lower, upper = (f"{shown(value)} {intensity.units}" for value in best.median)
    sentence = f"“{best.model}” has an even chance of reaching “{best.state}” at {intensity.label} = {median}"
    found = [f"The {study.bands.confidence:.0%} interval is {lower} to {upper}." if best.supported else _NOT_SUPPORTED]
    if len(worst) > 1:
        sentence += f", the highest median of the {len(worst)} models"
        found += _ranking(worst, known, [case for case in known[1:] if case.median.upper >= best.median.lower])
        if intensity.periods_for(1.0) != intensity.periods_for(2.0):
            found.append("Each model's intensity is taken at its own period, so a higher median need not be safer.")
    return Verdict(
        f"{sentence}.", " ".join([*found, "Without a hazard curve, the study cannot say how often that is."])
    )


def _ranking(worst: list[Case], known: list[Case], overlapping: list[Case]) -> list[str]:
    found = [f"Its interval overlaps with {_names(overlapping)}, so the order is not sure."] if overlapping else []
    if doubted := [case for case in worst if case is not known[0] and not case.supported]:
        found.append(f"There is no supported figure for {_names(doubted)}.")
    return found


def _no_answer(worst: list[Case]) -> Verdict:
    return Verdict(f"The analyses give no curve for “{worst[0].state}”.", "The warnings say why.", "undecided")


def _names(cases: list[Case]) -> str:
    return _and([case.model for case in cases])


def _and(names: list[str]) -> str:
    quoted = [f"“{name}”" for name in names]
    return listed(quoted, _MOST_NAMED) if len(quoted) > _MOST_NAMED else joined(quoted)
