"""Reading charging exports."""

from pricing_core.sessions.columns import CENTS
from pricing_core.sessions.currencies import currency_in
from pricing_core.sessions.files import Upload, load, read_table
from pricing_core.sessions.formats.encoding import ENCODINGS
from pricing_core.sessions.formats.table import PART
from pricing_core.sessions.log import SessionLog, match_label
from pricing_core.sessions.options import (
    OPTION_CHOICES,
    ROLES,
    SPEED_CHOICES,
    AmbiguousDatesError,
    Filters,
    ReadOptions,
    zone_names,
)
from pricing_core.sessions.periods import (
    Times,
    ZoneNeededError,
    holds_ends,
    local_starts,
    names_hours,
    period_lengths,
    times_in,
)
from pricing_core.sessions.read import read_sessions, sample_path
from pricing_core.sessions.roles.payment import looks_like_an_id
from pricing_core.sessions.small_tables import SmallTable, is_workbook, read_small_tables
from pricing_core.sessions.speed import FEWEST_TO_FIT, RAPID, SLOW, SPEEDS, main_speed
from pricing_core.sessions.spelling import spelling_key
from pricing_core.sessions.totals import TotalsError
from pricing_core.sessions.vocabulary import meanings, words
