"""A piece of work: a record for each site, the one that is open, and the file that holds them."""

from pricing_core.project.belonging import (
    NO_FLAGS,
    Flags,
    SiteInputs,
    noted,
    open_place,
    renamed,
    shows_a_price,
    site_inputs,
)
from pricing_core.project.contents import QUESTIONS, Choice, Question
from pricing_core.project.entries import (
    WITH_DEFAULTS,
    entered_at,
    filled,
    network_defaults,
    with_defaults,
    with_entered,
)
from pricing_core.project.file import is_project, load_project, project_from_bytes
from pricing_core.project.market_prices import spot_prices_for
from pricing_core.project.model import FORMAT_VERSION, Project
from pricing_core.project.next_export import (
    Overruled,
    handed_on,
    is_later,
    overruled,
    remembered,
    with_price_everywhere,
)
from pricing_core.project.opening import at_site, last_speed, matched, refitted
from pricing_core.project.origin import Origin
from pricing_core.project.record import BOTH, COSTS, SHARED_AMOUNTS, Place
from pricing_core.project.scenario import PRICE_CHANGE_LIMITS, Scenario
