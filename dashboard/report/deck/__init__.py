"""What the slides say: the catalogue, the operator's choice from it, and the results that the chosen ones need."""

from dashboard.report.deck.building import BuiltDeck, KeptSlides, build_deck, needs_of
from dashboard.report.deck.catalogue import (
    DEFAULT,
    SLIDE_NAMES,
    SlideEntry,
    choice_named,
    chosen,
    chosen_keys,
    name_of,
    offered,
    with_slide,
)
from dashboard.report.deck.choice import recommendable, recommended, recommending, scenarios_in_deck
from dashboard.report.deck.needs import (
    ADVICE,
    BOOKED_POLICIES,
    BOOKED_RUN,
    COMPARED,
    MIXED_RUN,
    TRIED_RUN,
    WITH_CEILING,
    Need,
    Results,
    compute,
    compute_all,
    left_out,
    mixed_settings,
)

__all__ = [
    "ADVICE",
    "BOOKED_POLICIES",
    "BOOKED_RUN",
    "COMPARED",
    "DEFAULT",
    "MIXED_RUN",
    "SLIDE_NAMES",
    "TRIED_RUN",
    "WITH_CEILING",
    "BuiltDeck",
    "KeptSlides",
    "Need",
    "Results",
    "SlideEntry",
    "build_deck",
    "choice_named",
    "chosen",
    "chosen_keys",
    "compute",
    "compute_all",
    "left_out",
    "mixed_settings",
    "name_of",
    "needs_of",
    "offered",
    "recommendable",
    "recommended",
    "recommending",
    "scenarios_in_deck",
    "with_slide",
]

Entry = SlideEntry
