"""What column names mean, in English, German, French, Dutch, Spanish, Italian and the Nordic languages.

Names are compared without case or accents. A word with a star may be part of a longer one, as in "Ladebeginn".
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_WORDS = {
    "start": "*start *begin *arriv *connected *connecttime *connectiontime *connectionstart *plugin *pluggedin "
    "from *anfang *ankunft von *eingesteckt *debut *demarrage *branchement aanvang *aankomst van "
    "*ingeplugd *inicio *comienzo *llegada desde entrada *inizio avvio fra fran *ankomst *tilkobl "
    "*tilslut *anslut *alku *aloitus *alkoi *alkamis *upphaf",
    "end": "end ended ends ending *endtime *enddate *stop *finish *depart *disconnect *unplug *plugout "
    "*pluggedout until done completed *ladeende *endzeit *enddatum ende *beendet bis *abfahrt "
    "*ausgesteckt fin *debranch arret *eind *vertrek tot *uitgeplugd final *finaliz hasta *salida "
    "*desconex fine termine *partenza slut slutt *sluttid *sluttdat *slutdat *slutttid *afslut *avslut "
    "til till *frakobl *loppu *lopetus *paatty lok",
    "plugged": "*plug *connect *arriv *depart *transaction *session total totale *stay *park *dwell *gesamt "
    "*standzeit *steckt *branch *aangesloten *tilkobl",
    "charging": "charge charging *ladezeit *ladedauer *laadtijd *laadduur *ladetid *laddtid",
    "other_time": "*update *modif *deadline *invoice *export *payment *request *reserv *expir *birth *billing",
    "duration": "*duration *elapsed stay *dwell length *chargingtime *chargetime *connecttime *connectedtime "
    "*connectiontime *totaltime *sessiontime *timeconnected *dauer *ladezeit *standzeit *duree temps "
    "*duur *laadtijd *duracion tiempo *durata tempo *varighet *varighed *varaktig *ladetid *laddtid "
    "*kesto minutes mins hours hrs seconds minuten",
    "idle": "*idle *inactiv *overstay *blockier *wait *parkingtime *remaining",
    "energy": "*kwh wh mwh *energ *consum *consomm *verbrauch *verbruik *forbruk *forbrug *forbrukning *kulutus "
    "*lademenge volume *strommenge orka",
    "meter": "*meter *reading *zahler *compteur index *contador *lectura *contatore *lettura *maler *matar *mittari",
    "not_energy": "*request req *capacit *kapazit *saving *needed *wanted soc min max limit avg *source *unit",
    "cost": "*cost fee *price *amount paid debit *revenue *kosten *preis *betrag *umsatz prix cout *montant "
    "*prijs *bedrag *precio *importe *prezzo *importo *pris *belop *belob *hinta *maksu",
    "tariff": "*tarif *ratekwh *perkwh *prokwh *parkwh *porkwh *unitprice *kwhprice *kwhpris *arbeitspreis",
    "not_cost": "*parking *idle *penalty *source *saving *overstay *perhr *perhour *permin *reservation *fixed id "
    "type name",
    "total": "total totale *gesamt *totaal *delivered",
    "currency": "*currency *wahrung *devise *valuta *moneda *divisa *valuutta",
    "zone": "*timezone tz *zeitzone *fuseau *tijdzone *zonahoraria *fusoorario *tidszon *tidssone *aikavyohyke",
    "site": "site *sitename *siteid *location hub *garage *carpark *facility *installation *standort *ladeort "
    "*ladepark lieu *emplacement *locatie *ubicacion sitio *emplazamiento *luogo sito sede *ubicazione "
    "sted *lokasjon *lokation plats *anlegg *anlaggning *sijainti *kohde",
    "address": "*address *adres *direccion *indirizzo *osoite",
    "station": "*station *estacion *stazione *stasjon *asema",
    "charger": "*charger *chargepoint *chargingpoint *chargebox cp cpid evse *evseid *ladepunkt *ladesaule *wallbox "
    "borne pdc *pointdecharge *laadpaal *laadpunt *cargador *puntoderecarga *colonnina *puntodiricarica "
    "lader *ladestander *laddare *laddpunkt *laturi *latauspiste device",
    "connector": "*connector port plug *socket *outlet ccs *stecker *anschluss *connecteur prise *conector *connettore "
    "presa *uttak *uttag *kontakt stik *liitin",
    "type": "type typ tipo *tyyppi *chargertype *steckertyp *ladetyp *model *modell *speed level",
    "power": "*power kw *leistung *puissance *vermogen *potencia *potenza *effekt *teho",
    "name": "name nom naam nombre nome navn namn nimi",
    "person": "*user *driver *customer card *rfid tag *token *mail *vehicle car mac ip *account *member *plate "
    "*kunde *nutzer *karte *fahrzeug *client *utilisateur *badge *vehicule *gebruiker *klant *voertuig "
    "*usuario *vehiculo *utente *veicolo *bruker *bruger *anvandare *kayttaja home *owner *phone *postal "
    "zip *latitude *longitude",
}
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ß": "ss", "ð": "d", "þ": "th"})


def plain(text: str) -> str:
    return "".join(
        c for c in unicodedata.normalize("NFKD", text.lower().translate(_LETTERS)) if not unicodedata.combining(c)
    )


def words(name: str) -> list[str]:
    name = (
        re.sub(r"(?i)kwh|(?<![a-z])k[ _.]wh|kw[ _.·]h(?![a-z])", " kwh ", name[:200])
        .replace("MWh", " mwh ")
        .replace("kW", " kw ")
    )
    return re.findall(r"[a-z]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)))


@lru_cache(maxsize=4096)
def meanings(name: str) -> frozenset[str]:
    parts = words(name)
    joined = "".join(parts)
    found = {
        meaning
        for meaning, known in _WORDS.items()
        if any(word[1:] in joined if word[0] == "*" else word in parts for word in known.split())
    }
    if "end" in found:
        found.discard("start")  # "disconnected" holds "connected"
    if "carpark" in joined:
        found.discard("person")
    if re.search(r"(?i)/\s*kwh", name):
        found.add("tariff")
    return frozenset(found)


MONTHS = {
    start: number
    for number, starts in enumerate(
        (
            "jan ene gen tammi",
            "feb fev helmi",
            "mar maa mrt mrz",
            "apr avr abr huhti",
            "may mai mei maj mag touko",
            "jun juin giu kesa",
            "jul juil lug heina",
            "aug aou ago elo",
            "sep set syys",
            "oct okt ott loka",
            "nov marras",
            "dec dez dic des joulu",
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
CURRENCIES = {"€": "EUR", "£": "GBP", "$": "USD"} | {
    code: code for code in ("EUR", "GBP", "USD", "CHF", "NOK", "SEK", "DKK", "ISK", "PLN", "CZK", "CAD", "AUD", "NZD")
}
TIME_UNITS = {
    "milliseconds": (1 / 60_000, "ms millis milliseconds"),
    "seconds": (1 / 60, "s sec secs second seconds sek sekunden secondes seconden segundos secondi sekunder"),
    "minutes": (1.0, "m min mins minute minutes minuten minutos minuti minutter minuter"),
    "hours": (60.0, "h hr hrs hour hours std stunden heures uur uren horas ore timer timmar t"),
    "days": (1440.0, "d day days tag tage jours j dagen dias giorni"),
}
