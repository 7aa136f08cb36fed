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
        "Timesteps per timeslot",
        "Each timeslot is divided into this many moments, and the model allows one request to book in each. More of "
        "them are closer to real life.",
    ),
    "error_target": SettingWords(
        "Target for ε₂/λ",
        "ε₂/λ is the share of requests that the model misses because two come at the same moment. This is the most "
        "that you accept. The research paper uses 0.06.",
    ),
    "demand_scale": SettingWords(
        "Demand",
        "At 1 the site has today's demand, and at 2 it has twice as many drivers.",
        sweep=(0.5, 1, 1.5, 2),
    ),
    "yearly_growth": SettingWords(
        "Growth",
        "How much busier the site will be a year after the export ends. Leave it empty to use our forecast.",
        sweep=(-20, 0, 20, 40),
    ),
    "price": SettingWords(
        "Today's price",
        "What drivers pay now, with VAT, or 0 if charging is free. If it differs from the export's price, we take it "
        "that you have changed the price since. If the export shows no price, its sessions are taken to have paid "
        "this.",
    ),
    "going_rate": SettingWords(
        "Going rate",
        "What other chargers of this speed charge nearby, with VAT. A site far below it loses few drivers to a rise.",
        sweep=(0.8, 1, 1.5, 2),
    ),
    "currency": SettingWords(
        "Currency", "Three letters, such as EUR. It only labels the amounts, and does not convert them."
    ),
    "price_sensitivity": SettingWords(
        "Drivers lost if 10% dearer",
        "The price sensitivity is the percent of drivers that a price 10% higher would lose. We measure it from the "
        "export where we can. Otherwise we assume 10.2% at the going rate, or at today's price if no going rate is "
        "known.",
        sweep=(5, 10, 20, 30),
    ),
    "vat": SettingWords("VAT", "Once the rate is known, prices are shown with VAT, and revenue and profit without it."),
    "contract_share": SettingWords(
        "Drivers on contract",
        "The share, from 0 to 1, that does not pay your public price: roaming, fleets, members and free sessions. "
        "Leave it empty to use the export's share.",
        sweep=(0, 0.2, 0.4, 0.7),
    ),
    "contract_price": SettingWords(
        "Contract price",
        "What drivers on contract pay on average, with VAT. By default the export's, or else today's price.",
        sweep=(0.6, 0.8, 1),
    ),
    "mover_share": SettingWords(
        "Walk-ins who will move",
        "This is an assumption. It is the share of drivers, from 0 to 1, who will come up to 2 hours earlier or later "
        "if they save enough by it.",
        sweep=(0, 0.2, 0.4, 0.6),
    ),
    "lead_hours": SettingWords(
        "Drivers book ahead by",
        "This is an assumption. It is the average time from making a booking to its start.",
        sweep=(0.5, 1, 2, 4, 8),
    ),
    "lead_shape": SettingWords(
        "Spread of booking times",
        "This is an assumption about when drivers book: mostly at short notice (exponential), evenly spread "
        "(uniform), or mostly near the average time (bell).",
    ),
    "flex_minutes": SettingWords(
        "Bookers will move by",
        "This is an assumption. A driver who books takes the cheapest start within this many minutes of the time that "
        "they wanted. At 0, nobody moves.",
        step=5,
        sweep=(0, 15, 30, 60),
    ),
    "flat_price": SettingWords(
        "Your own flat price",
        "Adds a flat price of your choosing to the comparison. It is per kWh, or per minute if you bill by the minute.",
        sweep=(0.8, 1, 1.2, 1.4, 1.6),
    ),
    "objective": SettingWords(
        "Objective",
        "What the prices should bring the most of: revenue, profit, or utilization (hours of charging). Unless you "
        "choose, it is profit once the energy cost is known, and revenue until then.",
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
    "payment_fee": SettingWords(
        "Payment fee", "What your payment provider keeps, as a percent of what drivers pay with VAT.", sweep=(0, 2, 4)
    ),
    "session_cost": SettingWords(
        "Cost per session", "What each session costs you, such as a card or platform fee.", sweep=(0, 0.5, 1)
    ),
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
        "The mean of the monthly peaks on your electricity bills, over the same months as our estimate of the "
        "site's load. It corrects that estimate.",
    ),
    "tariff": SettingWords("Tariff unit", "Whether drivers pay by the kWh or by the minute.", sweep=("kwh", "minute")),
    "price_floor": SettingWords(
        "Price floor",
        "No price below this is advised. It is per kWh, or per minute if you bill by the minute.",
        sweep=(0.5, 1, 1.2, 1.5),
    ),
    "price_cap": SettingWords(
        "Price cap",
        "No price above this is advised. It is per kWh, or per minute if you bill by the minute.",
        sweep=(1, 1.2, 1.5, 2, 3),
    ),
    "price_step": SettingWords(
        "Round prices to", "Prices are multiples of this, such as 0.05.", sweep=(0.02, 0.08, 0.16)
    ),
    "closures": SettingWords(
        "Fewer chargers at certain hours",
        "Write each period as FROM-UNTIL:CHARGERS. For two chargers from 17:00 to 19:00 and none from 02:00 to 04:00, "
        "write 17-19:2 2-4:0.",
        sweep=("none", "2-5:0", "17-19:1"),
    ),
    "no_show_share": SettingWords(
        "Share of no-shows",
        "The share of drivers, from 0 to 1, who book and never turn up. Their timeslots stay blocked.",
        sweep=(0, 0.1, 0.2),
    ),
    "no_shows_pay": SettingWords("No-shows pay", "Whether a driver who does not turn up still pays (yes or no)."),
    "booking_share": SettingWords(
        "Share who book",
        "This is an assumption. It is the share of the drivers who pay your public price that would book at the "
        "booking fee, while the rest walk in. Unless you give it, everyone books, as in the paper.",
    ),
    "booking_fee": SettingWords(
        "Booking fee",
        "A driver pays this for a booking, with VAT, on top of your public price. Unless you give it, it is about "
        "a tenth of a usual bill.",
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
        "Write each period as FROM-UNTIL=PRICE, such as 7-19=0.75 19-7=0.6. Put weekdays: or weekends: before a "
        "period that is only for those days.",
    ),
    "own_fees": SettingWords(
        "Your own fees",
        "Fees to try in place of all of today's, with VAT, such as per-session=0.5,minimum=2 or none. Higher fees put "
        "some drivers off. They are tried with today's rates, unless you give your own.",
    ),
    "charger_cost": SettingWords(
        "Cost of one more charger",
        "What it costs installed, without VAT. It is used to work out how soon the charger pays for itself.",
    ),
    "policies": SettingWords(
        "Ways to price bookings", "The ways of pricing bookings to compare, all on the same days."
    ),
    "margin_percent": SettingWords(
        "Gain worth having",
        "A more complicated way of pricing is advised over a simpler one only if it earns this much more.",
    ),
    "days": SettingWords(
        "Days to simulate",
        "How many days of bookings are simulated. Prices without bookings are simulated for as many days as a steady "
        "figure needs.",
        step=50,
    ),
    "seed": SettingWords(
        "Seed", "The number from which the random days are drawn. The same seed gives the same days and figures."
    ),
    "effort": SettingWords(
        "Search effort",
        "MCTS prices a booking by playing out how the rest of the day might go, where the best price is in doubt. "
        "Quick plays up to 64 such futures. Standard plays up to 256 and looks one request ahead. Thorough plays up "
        "to 2,000, looks two requests ahead, and prepares for longer.",
    ),
    "mcts_iterations": SettingWords(
        "MCTS iterations",
        "The most futures that MCTS plays out to price one booking. Leave it empty to follow the search effort.",
    ),
    "mcts_depth": SettingWords(
        "MCTS depth", "How many requests ahead MCTS may look. Leave it empty to follow the search effort."
    ),
    "uct_iterations": SettingWords(
        "UCT iterations",
        "UCT is the research paper's own search. This is how many futures it plays out to price one booking. The "
        "paper uses 10,000.",
        step=1000,
    ),
    "uct_depth": SettingWords(
        "UCT depth", "How many decisions ahead the research paper's search (UCT) may look. The paper uses 10."
    ),
    "uct_exploration": SettingWords(
        "UCT exploration constant",
        "The higher this is, the more often the research paper's search (UCT) tries prices that look poor. The paper "
        "uses 3.",
    ),
    "uct_reuse": SettingWords(
        "UCT keeps its tree",
        "Whether the research paper's search (UCT) keeps what it learnt from one booking for the next (yes or no).",
    ),
}
FIT_OPTION = {
    "chargers_today": SettingWords(
        "Chargers today",
        "How many cars could charge at once when the export ended, counting any charger that awaits repair.",
    ),
    "patience_min": SettingWords(
        "Patience (minutes)", "How long drivers will wait at a full site, on average. At 0, nobody waits."
    ),
    "power_kw": SettingWords(
        "Mean power (kW)", "The average power of a session. It is used only if the export gives no energy."
    ),
    "day_type": SettingWords(
        "Days to use", "Use all days, or only weekdays or weekends. Yearly figures then count only those days."
    ),
    "start_form": SettingWords(
        "Shape of start times",
        "The curve that describes when drivers arrive. Automatic picks the one that best predicts the later days of "
        "the export. The research paper uses the normal curve.",
    ),
    "duration_form": SettingWords(
        "Shape of stays",
        "The curve that describes how long drivers stay. Automatic picks the one that best predicts the later days of "
        "the export. The research paper uses the exponential curve.",
    ),
}
READ_OPTION = {
    "date_order": SettingWords("Order of dates", "Whether 03/04 is 3 April (day-first) or 4 March."),
    "swap_repair": SettingWords("Repair swapped dates", "Undo a spreadsheet's swap of day and month."),
    "clock": SettingWords("The file's clock", "Whether its times are the site's own, or UTC."),
    "duration_unit": SettingWords("Unit of durations", "For a duration column of plain numbers."),
    "energy_unit": SettingWords("Unit of energy", "Whether energy is in kWh or Wh."),
    "decimal_mark": SettingWords("Decimal mark", "Whether one and a half is written 1.5 or 1,5."),
    "amounts": SettingWords("VAT in amounts", "Whether amounts and prices include VAT (gross) or not (net)."),
    "row_joining": SettingWords(
        "Join a session's rows", "Count meter intervals, repeats and credits with their session."
    ),
    "site_merging": SettingWords(
        "Merge sites", "Read neighbouring chargers, or names such as 0002 and 2, as one site."
    ),
    "cents": SettingWords("Amounts in cents", "Read amounts as cents where a kWh would otherwise cost far too much."),
}


def setting_label(name: str) -> str:
    return SETTING[name].name + f" ({SPECS[name].unit})" * bool(SPECS[name].unit)


def setting_words(name: str) -> str:
    """A setting's label as it reads within a sentence."""
    label = SETTING[name].name
    return label if label[:2].isupper() else label[0].lower() + label[1:]
