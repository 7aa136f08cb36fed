"""The names of months, time zones and units of time."""

MONTHS = {
    start: number
    for number, starts in enumerate(
        (
            "jan ene gen tammi sty led",
            "feb fev helmi lut uno",
            "mar maa mrt mrz brez",
            "apr avr abr huhti kwi dub",
            "may mai mei maj mag touko kvet",
            "jun juin giu kesa cze cerv",
            "jul juil lug heina lip cervenc cervenec",
            "aug aou ago elo sie srp",
            "sep set syys wrz zar",
            "oct okt ott loka out paz rij",
            "nov marras lis",
            "dec dez dic des joulu gru pros",
        ),
        1,
    )
    for start in starts.split()
}

# Zone abbreviation: (a zone that uses it, hours ahead of UTC).
ZONE_LABELS = {
    label: (zone, offset + summer)
    for zone, offset, labels in (
        ("UTC", 0, "utc"),
        ("UTC", 0, "z"),
        ("Europe/London", 0, "gmt bst"),
        ("Europe/Lisbon", 0, "wet west"),
        ("Europe/Paris", 1, "cet cest"),
        ("Europe/Berlin", 1, "mez mesz"),
        ("Europe/Helsinki", 2, "eet eest"),
        ("America/Halifax", -4, "ast adt"),
        ("America/New_York", -5, "est edt"),
        ("America/Chicago", -6, "cst cdt"),
        ("America/Denver", -7, "mst mdt"),
        ("America/Los_Angeles", -8, "pst pdt"),
        ("America/Anchorage", -9, "akst akdt"),
        ("Pacific/Honolulu", -10, "hst"),
        ("Asia/Tokyo", 9, "jst"),
        ("Australia/Sydney", 10, "aest aedt"),
        ("Pacific/Auckland", 12, "nzst nzdt"),
    )
    for summer, label in enumerate(labels.split())
}
# Words for the halves of a twelve-hour clock, which stand before the time or after it.
BEFORE_NOON = r"a\.? ?m\.?|오전|上午|凌晨|清晨|早上|午前|ÖÖ|SA|PG|π\.?μ\.?|ص|dop\.|de\.|vorm\.|ap\.|f\.?m\.?"
AFTER_NOON = r"p\.? ?m\.?|오후|下午|中午|傍晚|晚上|午後|ÖS|CH|PTG|μ\.?μ\.?|م|odp\.|du\.|nachm\.|ip\.|e\.?m\.?"

# A unit after a number, as in "1 Stunde 24 Minuten", by how it begins, since its ending changes with the number.
UNIT_STEMS = {
    "seconds": r"se[ckg]|sani|detik|сек|с$|秒|초",
    "minutes": r"min|mn$|men[iu]t|perc|dak|dk$|мин|хв|м$|分|분",
    "hours": r"hour|stund|heure|hor[ae]|or[ae]|u$|tim|godz|hod|tunt|saat|jam|час|год|ч$|時|时|小時|小时|시",
    "days": r"day|tag|jour|dag|dia|giorn|dzien|dn[iy]|den$|paiv|дн|ден|д$|天|日|일",
}
TIME_UNITS = {
    "nanoseconds": (1 / 6e10, "ns nanos nanoseconds"),
    "microseconds": (1 / 6e7, "micros microseconds"),
    "milliseconds": (1 / 60_000, "ms millis milliseconds"),
    "seconds": (
        1 / 60,
        "s sec secs second seconds sek sekunden secondes seconden segundos secondi sekunder sekund sekundy",
    ),
    "minutes": (1.0, "m min mins minute minutes minuten minutos minuti minutter minuter minut minuty"),
    "hours": (60.0, "h hr hrs hour hours std stunden heures uur uren horas ore timer timmar t godz godziny hod hodiny"),
    "days": (1440.0, "d day days tag tage jours j dagen dias giorni dni"),
}
