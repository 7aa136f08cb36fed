"""Whatever the operator does, in any order, each site keeps what was entered for it and gets nothing else."""

from dataclasses import replace
from functools import cache

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from dashboard.state.workspace import Workspace
from pricing_core import Band, Closure, Filters, FitOptions, Settings, fit_demand, read_sessions
from pricing_core.project import NO_FLAGS, Place, matched
from pricing_core.sessions import Upload
from pricing_core.site import changed
from pricing_core.studies.site_fits import NetworkSites
from tests.networks import export, rows_of
from tests.sites import Site

PLACES = {"A": ("A", "rapid"), "A (slow)": ("A", "slow"), "B": ("B", "rapid")}
OF_THE_SITE = {
    "price": st.sampled_from([None, 0.5, 0.8]),
    "price_sensitivity": st.sampled_from([None, 4.0, 10.2]),
    "chargers": st.sampled_from([None, 2, 9]),
    "contract_share": st.sampled_from([None, 0.3]),
    "closures": st.sampled_from([(), (Closure(1, 5),)]),
    "own_tariff": st.sampled_from([(), (Band(0, 24, 0.7),)]),
    "flat_price": st.sampled_from([None, 0.66]),
}
OF_THE_FIT = {
    "patience_min": st.sampled_from([None, 5.0]),
    "price_history": st.sampled_from([(), (("2026-01-01", 0.55),)]),
    "day_type": st.sampled_from(["all", "weekdays"]),
}
AMOUNTS = {
    "energy_cost": st.sampled_from([None, (0.0,), (0.2,), (0.3,)]),
    "price_cap": st.sampled_from([None, 1.5]),
    "going_rate": st.sampled_from([None, 0.6]),
}
OF_THE_PROJECT = {"seed": st.integers(0, 3)}


def one_of(choices):
    return st.sampled_from(list(choices)).flatmap(lambda name: st.fixed_dictionaries({name: choices[name]}))


@cache
def upload():
    return export(rows_of("A", Site(16, 4, slow_chargers=3), 21), rows_of("B", Site(10, 3, price=0.45), 21, 1))


@cache
def fitted_alone(place, options, first_day):
    """By the public functions, with no project."""
    site, speed = PLACES[place]
    log = read_sessions(upload()).select(Filters(site=site, speed=speed, first_day=first_day))
    return fit_demand(log, options)


class Operator(RuleBasedStateMachine):
    """Beside the workspace stands a plain account of what was entered where."""

    def __init__(self):
        super().__init__()
        self.work, self.here = Workspace.with_sample(), "A"
        self.work.open_files((upload(),))
        self.typed = {place: {} for place in PLACES}
        self.options, self.first_day = dict.fromkeys(PLACES, FitOptions()), dict.fromkeys(PLACES)
        self.for_all = {}

    @rule(place=st.sampled_from(list(PLACES)))
    def go_to(self, place):
        self.work.pick_site(*PLACES[place])
        self.here = place

    @rule(change=one_of(OF_THE_SITE))
    def enter_for_the_site(self, change):
        self.work.set(**change)
        self.typed[self.here] |= change

    @rule(change=one_of(OF_THE_PROJECT))
    def enter_for_the_project(self, change):
        self.work.set(**change)
        self.for_all |= change

    @rule(change=one_of(OF_THE_FIT))
    def refit(self, change):
        self.work.refit(fit_options=replace(self.work.project.fit_options, **change))
        self.options[self.here] = replace(self.options[self.here], **change)

    @rule(day=st.sampled_from([None, "2026-01-08"]))
    def cut_the_dates(self, day):
        self.work.refit(filters=replace(self.work.project.filters, first_day=day))
        self.first_day[self.here] = day

    @rule(place=st.sampled_from(list(PLACES)), change=one_of(AMOUNTS))
    def enter_an_amount_anywhere(self, place, change):
        self.work.enter(Place(*PLACES[place]), **change)
        self.typed[place] |= change
        if change == {"energy_cost": None}:
            del self.typed[place]["energy_cost"]

    @rule(cost=st.sampled_from([(0.0,), (0.25,)]))
    def enter_a_default(self, cost):
        self.work.set_defaults(energy_cost=cost)
        self.for_all["energy_cost"] = cost

    @rule()
    def load_the_export_again(self):
        self.work.open_files((upload(),))

    @rule()
    def save_and_open(self):
        saved, self.work = Upload("work.json", self.work.project.to_bytes()), Workspace.with_sample()
        self.work.open_files((saved, upload()))

    @rule()
    def duplicate_the_tab(self):
        self.work = self.work.fork()

    def expected(self, place):
        wanted = changed(Settings(), **(self.for_all | self.typed[place]))
        return fitted_alone(place, self.options[place], self.first_day[place]), wanted

    @invariant()
    def the_page_has_what_was_entered(self):
        assert (self.work.project.demand, self.work.project.settings) == self.expected(self.here)

    def teardown(self):
        sites = NetworkSites(matched(self.work.project, self.work.log), self.work.log, NO_FLAGS)
        for place in PLACES:
            assert sites.fit(place)[:2] == self.expected(place), f"the row of {place}"
            self.go_to(place)
            self.the_page_has_what_was_entered()


@pytest.mark.parametrize("examples", [3, pytest.param(15, marks=pytest.mark.slow)])
def test_nothing_entered_for_one_site_reaches_another_or_is_lost(examples):
    limits = settings(max_examples=examples, stateful_step_count=20, derandomize=True, deadline=None, database=None)
    run_state_machine_as_test(Operator, settings=limits)
