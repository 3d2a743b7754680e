"""Makes the plan that a dispatcher's strategy asks for, and puts it into the plant."""

from dataclasses import replace

from cosim.block import Findings
from cosim.dispatch import monthly, optimal, planned_dispatcher, predictive, strategy_of, subject_of
from cosim.dispatch.planner import Planner
from cosim.dispatch.site import Site
from cosim.errors import RunError, located
from cosim.model.plant import Plant

_STRATEGIES = {"optimal": optimal.plan, "predictive": predictive.plan, "monthly_limit": monthly.plan}


def planned(plant: Plant, made_on: Plant, *, compiled: bool) -> Plant:
    dispatcher = planned_dispatcher(made_on)
    assert dispatcher
    strategy, subject = strategy_of(dispatcher), subject_of(made_on, dispatcher)
    try:
        with located(dispatcher.place, subject):
            planner = Planner(Site(made_on, dispatcher, compiled=compiled))
            if strategy == "predictive" or planner.given.load.max() > planner.least_load:
                plan = _STRATEGIES[strategy](planner)
            else:
                warning = "the load is too small to plan for, so the store is left idle."
                plan = replace(planner.idle_plan(), warnings=[warning])
    except RunError as error:
        raise RunError(f"{subject}: {error}") from None
    if planner.billing.straddles:
        warning = "the tariff's periods change within a step, which no plan can follow. Use a shorter step."
        plan = replace(plan, warnings=[*plan.warnings, warning])
    details = {"strategy": strategy, **plan.details, "approximations": planner.billing.approximations()}
    said = Findings(plan.totals, plan.warnings, {"plan": details})
    return replace(planner.installed(plant, plan), planned={dispatcher.name: said})
