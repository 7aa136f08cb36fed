"""One entry for each setting and fit option, from which its flag, control, sweep and row in the report are worded."""

from __future__ import annotations

from typing import NamedTuple

from pricing_core.site import SPECS


class SettingWords(NamedTuple):
    name: str
    help: str
    step: int | None = None  # what one click on + or − adds to a whole number, where that is not 1
    sweep: tuple[float | str, ...] = ()  # values to start from; for an amount of money, as factors on today's price


SETTING = {
    "chargers": SettingWords(
        "Chargers", "How many cars can charge at once in the simulation. It starts at today's number."
    ),
    "slot_minutes": SettingWords(
        "Timeslot length", "Bookings are made in whole timeslots, so every stay is rounded up.", sweep=(5, 15, 30, 60)
    ),
    "steps_per_slot": SettingWords(
        "Timesteps per slot", "The planner allows one request in each timestep. More are truer to life."
    ),
    "error_target": SettingWords(
        "Target for ε₂/λ", "The share of requests that may fall in a timestep with another. The paper uses 0.06."
    ),
    "demand_scale": SettingWords(
        "Demand",
        "1 is the demand fitted to your sessions; 2 is twice as many drivers.",
        sweep=(0.5, 1, 1.5, 2),
    ),
    "yearly_growth": SettingWords(
        "Growth",
        "How much busier the site will be a year after the log's end. Empty leaves it to the forecast.",
        sweep=(-20, 0, 20, 40),
    ),
    "price": SettingWords(
        "Today's price",
        "What drivers pay now, with VAT, or 0 if charging is free. One that differs from the export's is a change "
        "since then. If the export shows none, its sessions are taken to have paid this.",
    ),
    "going_rate": SettingWords(
        "Going rate",
        "What other chargers of this speed charge nearby, with VAT. A site far below it loses few drivers to a rise.",
        sweep=(0.8, 1, 1.5, 2),
    ),
    "currency": SettingWords("Currency", "Three letters, such as EUR. It names the amounts, and converts none."),
    "price_sensitivity": SettingWords(
        "Drivers lost if 10% dearer",
        "Measured from the log where it can be. Otherwise 10.2 at the going rate, or failing that at today's price.",
        sweep=(5, 10, 20, 30),
    ),
    "vat": SettingWords("VAT", "With a rate, prices are shown with VAT, and revenue and profit without it."),
    "contract_share": SettingWords(
        "Drivers on contract",
        "Roaming, fleets, members and free sessions, which ignore the posted price. By default the export's share.",
        sweep=(0, 0.2, 0.4, 0.7),
    ),
    "contract_price": SettingWords(
        "Contract price",
        "What drivers on contract pay on average, with VAT. By default the export's, or else today's price.",
        sweep=(0.6, 0.8, 1),
    ),
    "mover_share": SettingWords(
        "Walk-ins who will move",
        "An assumption: this share will come up to 2 hours earlier or later, if the saving is worth the bother.",
        sweep=(0, 0.2, 0.4, 0.6),
    ),
    "lead_hours": SettingWords(
        "Drivers book ahead by",
        "An assumption: the mean time from booking to start.",
        sweep=(0.5, 1, 2, 4, 8),
    ),
    "lead_shape": SettingWords(
        "Spread of booking times",
        "An assumption: exponential (mostly at short notice), uniform (evenly) or bell (mostly near the mean).",
    ),
    "flex_minutes": SettingWords(
        "Bookers will move by",
        "An assumption: a booker takes the cheapest start within this many minutes of their own. At 0, nobody moves.",
        step=5,
        sweep=(0, 15, 30, 60),
    ),
    "flat_price": SettingWords(
        "Your own flat price",
        "Adds a flat price of your choosing, per unit of the tariff, to the comparison.",
        sweep=(0.8, 1, 1.2, 1.4, 1.6),
    ),
    "objective": SettingWords(
        "Objective",
        "What prices maximise: revenue, profit, or utilization (hours of charging). Unless you name one, it is profit "
        "once the energy cost is known.",
        sweep=("revenue", "profit", "utilization"),
    ),
    "energy_cost": SettingWords(
        "Energy cost",
        "What you pay for each kWh sold, without VAT. One value, or 24 from midnight separated by spaces. With market "
        "prices, it is what you pay on top of them, such as grid fees and levies.",
        sweep=(0, 0.25, 0.5),
    ),
    "spot_prices": SettingWords(
        "Market prices", "A table of dated prices of energy, by the hour or quarter hour, such as SMARD's or ENTSO-E's."
    ),
    "payment_fee": SettingWords("Payment fee", "A percent of what drivers pay, VAT included.", sweep=(0, 2, 4)),
    "session_cost": SettingWords("Cost per session", "Such as a card or platform fee.", sweep=(0, 0.5, 1)),
    "fixed_cost": SettingWords("Fixed cost", "Rent, upkeep, and the grid's charges that do not depend on the peak."),
    "peak_charge": SettingWords(
        "Peak charge",
        "What you pay each month for each kW of that month's highest quarter hour, without VAT. If your charge is "
        "quoted per kW and year, divide it by 12.",
    ),
    "power_limit": SettingWords(
        "Power limit",
        "The most that the chargers may draw together today, because of the grid connection or of load management. "
        "When the cars want more, they share it and stay longer.",
    ),
    "logged_power_limit": SettingWords(
        "Power limit during the export",
        "Enter this only if the limit has changed since the sessions were recorded, and enter 0 if there was none "
        "then. If you leave it empty, the sessions are taken to have been recorded under today's limit.",
    ),
    "billed_peak": SettingWords(
        "Peak on your bills",
        "The mean of the monthly peaks on your electricity bills, over the months that the Data page names under the "
        "site's load. It corrects the load that is estimated from the sessions.",
    ),
    "tariff": SettingWords("Tariff unit", "Whether drivers pay by the kWh or by the minute.", sweep=("kwh", "minute")),
    "price_floor": SettingWords(
        "Price floor", "No price goes below this, per unit of the tariff.", sweep=(0.5, 1, 1.2, 1.5)
    ),
    "price_cap": SettingWords(
        "Price cap", "No price goes above this, per unit of the tariff.", sweep=(1, 1.2, 1.5, 2, 3)
    ),
    "price_step": SettingWords("Price step", "Prices are multiples of this, such as 0.05.", sweep=(0.02, 0.08, 0.16)),
    "closures": SettingWords(
        "Fewer chargers at certain hours",
        "FROM-UNTIL:CHARGERS. For two chargers from 17:00 to 19:00 and none from 02:00 to 04:00, write 17-19:2 2-4:0.",
        sweep=("none", "2-5:0", "17-19:1"),
    ),
    "no_show_share": SettingWords(
        "Share of no-shows",
        "Booked drivers who never turn up. Their slots stay blocked.",
        sweep=(0, 0.1, 0.2),
    ),
    "no_shows_pay": SettingWords("No-shows pay", "Whether a driver who does not turn up still pays (yes or no)."),
    "booking_share": SettingWords(
        "Share who book",
        "This is an assumption. It is the share of the drivers who pay the posted price that would book at the booking "
        "fee, while the rest walk in. Unless you give it, everyone books, as in the paper.",
    ),
    "booking_fee": SettingWords(
        "Booking fee",
        "A driver pays this for a booking, with VAT, on top of the posted price. Unless you give it, it is about a "
        "tenth of a usual bill.",
    ),
    "bookable": SettingWords(
        "Most bookings at once",
        "No more than this many bookings share a timeslot, so that the other chargers stay open to walk-ins. Unless "
        "you give it, it is a third of the chargers.",
    ),
    "hold_minutes": SettingWords(
        "Hold before a booking",
        "From this long before a booking starts, the next charger that comes free is kept for it. A longer hold keeps "
        "fewer bookers waiting, and turns more walk-ins away.",
        step=5,
    ),
    "own_tariff": SettingWords(
        "Your own tariff",
        "Bands as FROM-UNTIL=PRICE, such as 7-19=0.75 19-7=0.6. Put weekdays: or weekends: before one for those days.",
    ),
    "own_fees": SettingWords(
        "Your own fees",
        "Fees to try in place of all of today's, with VAT, such as per-session=0.5,minimum=2 or none. Drivers answer "
        "to the change. They run at today's rates, unless you give your own.",
    ),
    "charger_cost": SettingWords("Cost of one more charger", "Installed, and without VAT. It gives the payback."),
    "policies": SettingWords("Booked policies", "The ways of pricing bookings to compare, all on the same days."),
    "margin_percent": SettingWords(
        "Gain worth having", "An option is advised over a simpler one only if it earns this much more."
    ),
    "days": SettingWords(
        "Days to simulate", "Of bookings; the other options run for as many days as it takes.", step=50
    ),
    "seed": SettingWords("Seed", "The same seed gives the same days and figures."),
    "effort": SettingWords(
        "Search effort",
        "MCTS plays futures only for a quote that is in doubt. Quick: up to 64, with no tree. Standard: up to 256, "
        "and one level of tree. Thorough: up to 2,000, two levels, and a better fitted value function.",
    ),
    "mcts_iterations": SettingWords(
        "MCTS iterations", "The most futures for one quote. Empty leaves it to the effort."
    ),
    "mcts_depth": SettingWords(
        "MCTS depth", "How many requests deep the tree may grow. Empty leaves it to the effort."
    ),
    "uct_iterations": SettingWords("UCT iterations", "Iterations for one quote. The paper uses 10,000.", step=1000),
    "uct_depth": SettingWords("UCT depth", "The tree's greatest depth. The paper uses 10."),
    "uct_exploration": SettingWords(
        "UCT exploration constant", "Higher values try poor-looking prices more. The paper uses 3."
    ),
    "uct_reuse": SettingWords(
        "UCT keeps its tree", "Whether the tree is reused from one quote to the next (yes or no)."
    ),
}
FIT_OPTION = {
    "chargers_today": SettingWords(
        "Chargers today", "How many cars can charge at once at the log's end, with any charger that awaits repair."
    ),
    "patience_min": SettingWords(
        "Patience (minutes)", "How long drivers will wait at a full site, on average. 0 means no queue."
    ),
    "power_kw": SettingWords("Mean power (kW)", "For a file that gives no energy."),
    "day_type": SettingWords("Days to fit", "Yearly figures then count only such days."),
    "start_form": SettingWords("Shape of start times", "Automatic is the best on later days. The paper uses normal."),
    "duration_form": SettingWords("Shape of stays", "Automatic is the best on later days. The paper uses exponential."),
}


def setting_label(name: str) -> str:
    return SETTING[name].name + f" ({SPECS[name].unit})" * bool(SPECS[name].unit)


def setting_words(name: str) -> str:
    """A setting's label as it reads within a sentence."""
    label = SETTING[name].name
    return label if label[:2].isupper() else label[0].lower() + label[1:]
