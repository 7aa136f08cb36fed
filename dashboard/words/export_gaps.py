"""Why a tariff cannot be written, and how one that is written was checked, in words."""

from __future__ import annotations

from dashboard.words.fees import fees_words, overstay_words
from dashboard.words.wording import counted, listed, sentences
from pricing_core.site import Gap, Terms
from pricing_core.tariffs import RATE_NAMES, BillCheck, DriverGroup, lump_sum_repeats

# Each completes "Write the tariff without ...".
LEFT_OUT = {
    Gap.UNEXPLAINED: "whatever makes the bills differ",
    Gap.OVERSTAY: "the lump sum for overstaying",
    Gap.MINIMUM: "the minimum on top of an overstay fee",
    Gap.OTHER_RATES: "the other rates",
    Gap.OTHER_FEES: "the fees that only some drivers pay",
    Gap.CONTRACTS: "the prices of drivers on contract",
}
_DIFFER_AT = {
    "latest": "Most of the very last bills differ, so the tariff may just have changed.",
    "charger": "Most of the bills at charger {} differ, so it may have a price of its own.",
    "payment": "Most of the bills of the payment type {} differ, so it may have a price of its own.",
    "longest": "Most of the longest stays differ, so a fee for overstaying may be missing.",
    "largest": "Most of the largest sessions differ, so there may be a cap, or another rate above some amount.",
    "smallest": "Most of the smallest sessions differ, so a minimum may be missing.",
    "shortest": "Most of the shortest stays differ, so a minimum may be missing.",
    "hour": "Most of the sessions that start in the hour from {} differ, so that hour may have a price of its own.",
}


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def _unexplained(terms: Terms) -> str:
    check = terms.check
    if terms.only_an_average:
        return "The bills fit no tariff of a rate and fees, so all that is known is an average price."
    if not check.bills:
        return "Some of the bills do not fit the tariff that we read from them. Load the export again to see which."
    differing = (
        "Today's tariff, as we read it from your export, gives another amount for "
        f"{_percent(check.dearer + check.reduced)} of the {counted(check.bills, 'recent bill')} that it was checked "
        "against."
    )
    off = check.billed_over_paid - 1
    in_all = ""
    if abs(off) >= 0.005:
        in_all = f"In all it would bill {abs(off):.0%} {'more' if off > 0 else 'less'} than was paid."
    return sentences(differing, in_all, _DIFFER_AT.get(check.differ_at, "").format(check.differ_name))


def _overstay(terms: Terms) -> str:
    if lump_sum_repeats(terms.fees):
        why = "OCPI cannot state a lump sum that repeats"
    else:
        why = "OCPI cannot state a lump sum beside a fee for each session"
    return f"A driver who overstays pays {overstay_words(terms.fees)}, and {why}."


def _group_name(group: DriverGroup) -> str:
    """A group that no column names is known only by its share."""
    if group.name in RATE_NAMES:
        return f"drivers who take {_percent(group.share)} of the energy"
    return f"drivers in the group {group.name}"


def _other_rates(terms: Terms) -> str:
    rates = [f"{_group_name(group)} pay {group.of_posted:.0%} of it" for group in terms.other_rates]
    return f"Not everyone pays your public price: {listed(rates)}. An OCPI tariff cannot tell such drivers apart."


def _other_fees(terms: Terms) -> str:
    fees = [f"The group {kind} pays {fees_words(fees)} instead." for kind, fees in terms.other_fees]
    return sentences(*fees, "An OCPI tariff has the same fees for everyone.")


def _contracts(terms: Terms) -> str:
    who = listed([_group_name(group) for group in terms.outsiders]) or "drivers on contract"
    return (
        f"Your public price is not for {who}. An OCPI tariff is either for everyone, or only for those who pay at the "
        "charger, which would leave out drivers who pay your public price with an app or an RFID card."
    )


def gap_sentences(gap: Gap, terms: Terms) -> str:
    """What is missing and, where the operator can enter it, what to enter."""
    match gap:
        case Gap.PRICE:
            return "Today's price is not known, or charging is free, so there is no tariff to write. Enter the price."
        case Gap.VAT:
            return "The amounts in your file are without VAT, and a tariff must state it. Enter the VAT rate, or 0."
        case Gap.UNIT:
            return (
                "The price that you entered is in another unit or currency than the bills, so their fees would not "
                "fit it. Enter the price as the bills have it."
            )
        case Gap.UNEXPLAINED:
            return f"{_unexplained(terms)} If a fee is missing or wrong, enter today's fees."
        case Gap.OVERSTAY:
            return _overstay(terms)
        case Gap.MINIMUM:
            return (
                "A small session that overstays pays both the minimum and the overstay fee. OCPI counts that fee "
                f"toward the minimum, so {_percent(terms.check.lost_to_the_minimum)} of your bills would be lower."
            )
        case Gap.OTHER_RATES:
            return _other_rates(terms)
        case Gap.OTHER_FEES:
            return _other_fees(terms)
        case Gap.CONTRACTS:
            return _contracts(terms)


def left_out_sentences(gap: Gap, terms: Terms) -> str:
    """What the operator must see to, having left this out."""
    to_do = {
        Gap.UNEXPLAINED: f"{_unexplained(terms)} Check it against your back office before you use it.",
        Gap.OVERSTAY: "Set that in your back office.",
        Gap.MINIMUM: "A small session that overstays will pay less than it does today.",
        Gap.OTHER_RATES: "Keep them in your back office, and move them by the same percent as your public price.",
        Gap.OTHER_FEES: "Keep them in your back office.",
        Gap.CONTRACTS: "It applies to every session, so give it only to the drivers who pay your public price.",
    }
    return f"You chose to write it without {LEFT_OUT[gap]}. {to_do[gap]}"


def _exceptions(check: BillCheck, terms: Terms) -> str:
    exceptions = []
    if check.reduced >= 0.01:
        exceptions.append(f"{_percent(check.reduced)} of the bills were lower for no reason that the export shows")
    if check.dearer >= 0.01:
        exceptions.append(f"{_percent(check.dearer)} of the bills were higher")
    free = sum(group.share for group in terms.outsiders if group.rate == 0)
    if free >= 0.01 and not terms.ad_hoc_only:
        exceptions.append(f"{_percent(free)} of the energy was given free")
    if not exceptions:
        return ""
    return f"There were exceptions, which the tariff leaves out: {listed(exceptions)}."


def check_sentences(terms: Terms) -> str:
    """How the tariff was checked. Empty if it failed, since the gap then says so."""
    check = terms.check
    if not check.passed:
        return ""
    if not check.bills:
        return "There are no bills to check this tariff against, so compare its fees with your back office's."
    bills = counted(check.bills, "recent bill")
    checked = f"With today's prices in it, this tariff was checked against {bills}, and gives what drivers paid."
    return sentences(checked, _exceptions(check, terms))
