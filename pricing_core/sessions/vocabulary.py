"""What column names mean, in English, German, French, Dutch, Spanish, Portuguese, Italian, Polish, Czech and the
Nordic languages.

Names are compared without case or accents. A word with a star may be part of a longer one, as in "Ladebeginn",
and one with a hyphen may end one.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from pricing_core.sessions.currencies import currency_in

_TIMES = {
    "start": "*start *begin *arriv *connected *connecttime *connectiontime *connectionstart *plugin *pluggedin "
    "from *anfang *ankunft von *eingesteckt *debut *demarrage *branchement aanvang *aankomst van "
    "*ingeplugd *inicio *comienzo *llegada desde entrada *inizio avvio fra fran *ankomst *tilkobl "
    "*tilslut *anslut *alku *aloitus *alkoi *alkamis *upphaf *initial *inicial *inizial *chegada "
    "*rozpocz *poczat *podlacz od *zacat *zahaj *pocatec *pripojen",
    "end": "*endtime *enddate *stop *finish *depart *disconnect *unplug *plugout "
    "*pluggedout until done completed *ladeende *endzeit *enddatum *beendet bis *abfahrt "
    "*ausgesteckt fin *debranch arret *eind *vertrek tot *uitgeplugd final finale *finaliz hasta *salida "
    "*desconex fine termine *partenza slut slutt *sluttid *sluttdat *slutdat *slutttid *afslut *avslut "
    "til till *frakobl *loppu *lopetus *paatty lok fim termino saida *zakoncz *koniec *konca *koncow *odlacz "
    "konec *konce *ukonc *konecn *odpojen",
    "plugged": "*plug *connect *arriv *depart *transaction *session total totale *stay *park *dwell *gesamt "
    "*standzeit *steckt *branch *aangesloten *tilkobl *podlacz *odlacz *pripojen *odpojen",
    "charging": "charge charging *ladezeit *ladedauer *laadtijd *laadduur *ladetid *laddtid",
    "other_time": "*update *modif *deadline *invoice *export *payment *request *reserv *expir *birth *billing",
    "duration": "*duration *elapsed stay *dwell length *chargingtime *chargetime *connecttime *connectedtime "
    "*connectiontime *totaltime *sessiontime *timeconnected *dauer *ladezeit *standzeit *duree temps "
    "*duur *laadtijd *duracion tiempo *durata tempo *varighet *varighed *varaktig *ladetid *laddtid "
    "*kesto minutes mins hours hrs seconds minuten *duracao *trwani *czasladow *czassesji doba *trvani delka",
    "idle": "*idle *inactiv *overstay *blockier *wait *parkingtime *remaining",
    "zone": "*timezone tz *zeitzone *fuseau *tijdzone *zonahoraria *fusoorario *tidszon *tidssone *aikavyohyke "
    "*fusohorario *strefaczas *casovepasmo",
}
_AMOUNTS = {
    "energy": "*kwh wh mwh *energ *consum *consomm *verbrauch *verbruik *forbruk *forbrug *forbrukning *kulutus "
    "*lademenge volume *strommenge orka usage *zuzy *spotreb *odber",
    "meter": "*meter *reading *register *zahler *compteur index *contador *lectura *contatore *lettura *maler "
    "*matar *mittari *leitura *licznik *elektromer",
    "value": "value val wert valeur valor valore waarde wartosc hodnota",
    "running": "*cumul *kumul *running *lifetime *todate ytd mtd *sofar *akkumul *narastaj",
    "not_energy": "*request req *capacit *kapazit *needed *wanted min max limit avg average *source *remaining "
    "*solar *renewable *green",
    "cost": "*cost fee fees *price *kosten *preis *gebuhr *entgelt prix cout frais *prijs *precio *prezzo -pris "
    "*prisper *kostnad *hinta *preco *custo cena *koszt *oplata *poplat *naklad",
    "amount": "*amount amt sum *summ *betrag *montant *bedrag *importe *importo *belop *belob *kwota *castka suma "
    "cents pence",
    "paid": "paid payable *payment debit *revenue *takings *billed *invoiced *income *turnover sales *umsatz *bezahlt "
    "*zahlung paye *betaal *betalt *maksu pagado pago pagato *cobrado *zaplac *naleznosc *platnosc *platba *uhraz",
    "tariff": "*tarif rate *perkwh *prokwh *prkwh *parkwh *porkwh *zakwh *unitprice *kwhprice *kwhpris *arbeitspreis "
    "*stawka *sazba *unitari *unitaire *jednost *jednotk",
    "part": "*energ *electric *strom *service *time *fixed *connection *roaming *commission *processing *wholesale "
    "*purchase *einkauf *supplier *grid",
    "not_cost": "*parking *idle *penalty *source *overstay *perhr *perhour *permin *reservation *limit *balance "
    "*saldo *discount *rabat *refund *preauth hold *centre *center *kostenstelle",
    "tax": "vat tax taxes gst mwst ust *steuer tva btw iva mva moms alv dph *podatek",
    "gross": "gross *brutto bruto brut ttc *inclusa *incluido",
    "net": "net *netto neto ht *subtotal *pretax *imponib *liquido",
    "total": "total totale *gesamt *totaal totalt *delivered razem laczna laczny lacznie *celk",
    "currency": "*currency curr ccy cur *wahrung *devise *valuta *moneda *divisa *valuutta *moeda *waluta mena",
    "measure": "co ghg *carbon *emission *saving *saved *gasoline *gallon kg km *mile *kilomet *odomet range "
    "*distance soc *batter *percent *prozent *temperat *voltage *ampere *courant *phase "
    "year month week weekday *loyalty",
    "count": "count *anzahl *numberof",
}
_PLACES = {
    "site": "site *sitename *siteid *location hub *garage *carpark *facility *installation *standort *ladeort "
    "*ladepark lieu *emplacement *locatie *ubicacion sitio *emplazamiento *luogo sito sede *ubicazione "
    "sted *lokasjon *lokation plats *anlegg *anlaggning *sijainti *kohde *localizacao *lokaliza miejsce obiekt "
    "*lokalit misto *umisteni venue depot *parkinglot lot *parkplatz *parkhaus *parkingarea *parkingfacility "
    "*parkeerterrein *parkeergarage *parkeringsplas *parkeringsplats *aparcamiento *parcheggio campus",
    "address": "*address *adres *direccion *indirizzo *osoite *morada *endereco street strasse ulica ulice local "
    "place pool parque",
    "station": "*station *estacion *stazione *stasjon *asema *estacao posto *stacj *stanic ls",
    "charger": "*charger *chargepoint *chargingpoint *chargebox cp cpid evse evses *evseid *ladepunkt *ladesaule "
    "*wallbox borne pdc *pointdecharge *laadpaal *laadpunt *cargador *puntoderecarga *colonnina *puntodiricarica "
    "lader *ladestander *laddare *laddpunkt *laturi *latauspiste device *loadpoint *chargingpost *chargepost pile lp "
    "*carregador *pontodec *ladowark *punktladow *nabijeck *dobijecibod *nabijecibod",
    "connector": "*connector port plug *socket *outlet ccs *stecker *anschluss *connecteur prise *conector *connettore "
    "presa *uttak *uttag *kontakt stik *liitin *tomada zlacze zlacza *gniazd *konektor *zasuvk",
    "type": "type typ tipo *tyyppi *chargertype *steckertyp *ladetyp *model *modell *speed level standard format "
    "*rodzaj",
    "power": "*power kw *kilowatt *capacit rated rating *leistung *puissance *vermogen *potencia *potenza "
    "*effekt *teho moc *vykon",
    "name": "name nom naam nombre nome navn namn nimi nazwa nazev",
    "id": "id uid uuid no nr num number nummer numero numer cislo code ref *serial key pk",
    "person": "*user *driver *customer card *rfid tag *token *mail *vehicle car mac ip *account *member *plate "
    "*kunde *nutzer *karte *fahrzeug *client *utilisateur *badge *vehicule *gebruiker *klant *voertuig "
    "*usuario *vehiculo *utente *veicolo *bruker *bruger *anvandare *kayttaja home *owner *phone *contract auth vin "
    "*utilizador *cartao *veiculo *uzytkownik *klient *karta *karty *pojazd *uzivatel *zakazni *vozidl",
    "region": "city town *borough *district county country *province region *municip *postal *postcode zip plz stadt "
    "ort land *bundesland ville commune pays stad *plaats *gemeente ciudad pais citta comune paese *cidade *concelho "
    "*miasto *miejscowosc kraj mesto obec *kommun suburb area",
    "coordinate": "lat lon lng long *latitud *longitud *coord *koord gps geo *geopoint *breitengrad *langengrad "
    "*easting *northing",
    "vendor": "*vendor *manufactur *hersteller *fabrica *fabrikant *producent *vyrobce make brand *firmware *provider "
    "*operator *operateur *operador *betreiber *network cpo emsp org *organi *supplier",
    "status": "*status *statut state *reason *error *method *estado",
}
_WORDS = {meaning: known.split() for meaning, known in (_TIMES | _AMOUNTS | _PLACES).items()}
_WITH = {"incl", "inc", "including", "included", "inclusive", "inkl", "with", "after", "mit", "con", "com", "med"}
_WITH |= {"met", "z", "s", "vc", "vcetne"}
_WITHOUT = {"excl", "ex", "exc", "excluding", "excluded", "exclusive", "exkl", "ekskl", "eks", "without", "before"}
_WITHOUT |= {"pre", "ohne", "zzgl", "hors", "sin", "sem", "senza", "esclusa", "zonder", "uten", "utan", "uden", "bez"}
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ß": "ss", "ð": "d", "þ": "th", "ł": "l"})
_HOUR = r"[ _.-]*(?:hours?|hrs?|h(?![a-z])|stunden?|heures?|uur|uren|horas?|or[ae]|tim\w+|godzin\w*|hodin\w*)"
_SPELLINGS = (
    (rf"(?i)kilo[ _-]*(?:watt?s?|vatios?)o?{_HOUR}|kwh|(?<![a-z])k[ _.]wh|kw[ _.·]h(?![a-z])|квт.?ч|千瓦时", " kwh "),
    (rf"(?i:mega[ _-]*watts?{_HOUR})|MWh", " mwh "),
    (rf"(?i)(?:watt?s?|vatios?)o?{_HOUR}", " wh "),
    ("kW", " kw "),
    ("SoC", " soc "),
    ("MwSt|USt(?![a-z])", " vat "),
)
# What a part of a bill is for, by how its words begin. The first kind that fits counts.
_FEE_KINDS = {
    "not a driver's": r"roaming|commiss|provision|process|wholesale|purchas|einkauf|suppl|grid|utilit|platform|payment"
    r"|card|bank|host|operator|discount|rabat|refund|saving|limit|balance",
    "time": r"time|minut|hour|duration|idle|idling|park|block|blok|overstay|overtime|occup|ocup|penalt|zeit|dauer|stand"
    r"(?!ard|ort)|temps|duree|stationnement|tijd|kleef|tiempo|tempo|estacionam|sosta|tids|czas|postoj|aika",
    "energy": r"energ|electri|elektri|strom|stroom|kwh|consum|verbrauch|arbeits",
    "session": r"start|session|sesion|sessao|sitzung|connect|conex|conness|fixed|fixe|fest|fij|fiss|vast|flat|base"
    r"|basis|grund|activa|aktiv|attivaz|unlock|initia|inici|avvio|demarrage|oppstart|aloitus|poczatk|pauschal|forfait",
    "service": r"servi[czd]|transa|extra|other|addition|surcharge|zuschlag",
}
_BOOKING = re.compile(
    r"re[sz]er[vw](?:at|ed|ie|er|ac|as?\b|e\b)|\bbook(?:ing|ed)|buchung|gebucht|boeking|geboekt|prenot|varaus|bokning"
    r"|bokad|\bno ?show|nicht ?erschienen"
)


def plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(
        c for c in unicodedata.normalize("NFKD", text.lower().translate(_LETTERS)) if not unicodedata.combining(c)
    )


def words(name: str) -> list[str]:
    name = name[:200]
    for spelling, unit in _SPELLINGS:
        name = re.sub(spelling, unit, name)
    return re.findall(r"[a-z]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)))


def _holds(parts: list[str], joined: str, word: str) -> bool:
    if word[0] == "-":
        return any(part.endswith(word[1:]) for part in parts)
    return word[1:] in joined if word[0] == "*" else word in parts


def speaks_of_booking(text: str) -> bool:
    return bool(_BOOKING.search(" ".join(words(text))))


def fee_kind(text: str) -> str | None:
    """The part of a driver's bill that a header or a cell names: "energy", "time", "session" or "service"."""
    parts = words(text)
    kinds = (kind for kind, stems in _FEE_KINDS.items() if any(re.match(stems, part) for part in parts))
    kind = next(kinds, None)
    if kind == "not a driver's" or meanings(text) & {"tax", "id"}:
        return None
    return "session" if speaks_of_booking(text) else kind


@lru_cache(maxsize=4096)
def meanings(name: str) -> frozenset[str]:
    parts = words(name)
    joined = "".join(parts)
    found = {meaning for meaning, known in _WORDS.items() if any(_holds(parts, joined, word) for word in known)}
    if any(re.match("end(?!ereco|point)", part) for part in parts):  # ENDHOUR, Endzählerstand
        found.add("end")
    if "end" in found:
        found.discard("start")  # "disconnected" holds "connected"
    if "carpark" in joined:
        found.discard("person")
    if re.search(r"(?i)/\s*kwh", name):
        found.add("tariff")
    if re.search(r"(?<!\d)(?<!\d )%", name):
        found.add("measure")
    if re.search(r"[(\[_]W[)\]]?$", name):
        found.add("power")
    if currency_in(name):
        found.add("money")
    if "tax" in found or (parts and parts[-1] in ("incl", "inkl", "excl", "exkl")):
        found |= {"net"} if _WITHOUT & set(parts) else {"gross"} if _WITH & set(parts) else set()
    if {"payable", "paid"} & set(parts) and "tax" not in found:
        found.discard("net")  # of discounts
    if found & {"gross", "net"}:
        found.discard("tax")  # the amount with or without the tax is not the tax
    return frozenset(found)
