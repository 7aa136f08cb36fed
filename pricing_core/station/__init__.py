"""A charging station in continuous time. `play` lets drivers meet it, and gives the `Ledger` of what became of each."""

from pricing_core.station.erlang import served_share
from pricing_core.station.first_come import done_at, look
from pricing_core.station.ledger import CHARGED, LEFT, NO_SHOW, OUTCOMES, PRICED_OUT, Ledger, Visits
from pricing_core.station.model import NO_SHOW_GRACE_MINUTES, Bookings, Drivers, PostedPrices, Station
from pricing_core.station.playing import play, waits_faced
from pricing_core.station.power import Charging
