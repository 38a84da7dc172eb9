"""What labs call their columns. A layout adds its own names in `Column.synonyms`.

Case, accents, punctuation and the order of words do not count, nor do the words in `FILLERS`.
"""

from flowlab.tables.layout import Column

FILLERS = frozenset(
    {
        "of",
        "the",
        "mass",
        "weight",
        "wt",
        "reading",
        "value",
        "scale",
        "balance",
        "measured",
        "masse",
        "gewicht",
        "poids",
        "peso",
        "masa",
        "de",
        "du",
        "der",
        "m",
        "w",
        "raw",
        "del",
        "la",
        "l",
        "d",
        "des",
        "valeur",
        "valor",
        "wert",
    }
)
SUMMARIES = frozenset(
    {
        "mean",
        "average",
        "avg",
        "sum",
        "total",
        "totals",
        "std",
        "stdev",
        "std dev",
        "sd",
        "min",
        "max",
        "minimum",
        "maximum",
        "median",
        "count",
        "standard deviation",
        "mittelwert",
        "summe",
        "moyenne",
        "somme",
        "ecart type",
        "durchschnitt",
        "standardabweichung",
        "promedio",
        "media",
        "suma",
        "σ",
        "stddev",
        "st dev",
    }
)
COUNTERS = frozenset(
    {"run", "no", "nr", "number", "id", "point", "test", "step", "version", "row", "scan", "lauf"}
)
"""Columns whose 1.2 is a label, and says nothing about the decimal mark."""
LOGGER_WORDS = frozenset({"smp", "avg", "tot", "ts", "rn", "unit", "units", "einheit"})

_TIME = "time|t|zeit|temps|tiempo|tempo|время|时间|時間"
_FLOW = "flow|flow rate|q|durchfluss|débit|caudal|расход|流量"
_TEMPERATURE = "temperature|temp|T|θ|ϑ|theta|temperatur|temperatura|температура|温度"
DATE = "date|day|datum|fecha|data|дата|日期|日付"
START = "start|begin|from|initial|anfang|beginn|von|début|inicio|inizio|начало|开始|開始"
STOP = "stop|end|finish|to|final|ende|bis|fin|fine|eind|конец|结束|終了"
TIME_OF_DAY = f"{_TIME}|time of day|clock|clock time|start time|uhrzeit|heure|hora|時刻"
STAMP = "date time|date and time|timestamp|stamp|zeitstempel|datum zeit|datum uhrzeit|日時"
REMARK = "note|notes|comment|comments|remark|remarks|bemerkung|kommentar|remarque"
UNIT = "unit|units|uom|einheit|unité|unidad"
NET = "net|nett|netto|neto|neta|nette|nettogewicht|nettomasse|нетто|净重"
MASS = "mass|weight|m|w|masse|gewicht|poids|peso|masa"
FIRST = "initial|start|before|anfang|vorher|initiale|avant|inicial|antes|r0|r1"
LAST = "final|end|after|ende|nachher|finale|après|después|r2"
"""With `FIRST`: names of a tare and a gross mass that a meter's register has as well."""
GENERAL = (
    f"{_TIME}|{_TEMPERATURE}|{_FLOW}|{MASS}|duration|dauer|durée|duración|timer|elapsed|reading|"
    "anzeige|lecture|lectura|nominal|nominal load|density|dichte|pressure|volume"
)
"""Names that give only a column's dimension, so that another column may be meant."""
NOT_READINGS = frozenset(
    {"mean", "average", "avg", "uncertainty", "tolerance", "limit", "target", "setpoint", "set"}
)
SETTINGS = frozenset(
    {
        "load_kg",
        "tare_kg",
        "temperature_c",
        "flow_m3_s",
        "reference_s",
        "position_m",
        "step",
        "fills",
        "series",
        "test",
    }
)
"""The keys of columns whose one value may hold for several repeats in a row."""

_BY_KEY = {
    "tare_kg": "tare|tara|empty|empty tank|initial|start|before|m0|m1|w0|w1|r1|leer|"
    "r0|i0|taragewicht|leergewicht|leermasse|anfangsmasse|anfangsgewicht|startgewicht|anfang|"
    "vorher|initiale|vide|à vide|avant|inicial|vacío|antes|tank empty|тара|皮重|風袋",
    "gross_kg": "gross|brutto|brut|bruto|full|full tank|final|end|after|m1|m2|w1|w2|r2|voll|"
    "r1|bruttogewicht|bruttomasse|vollgewicht|endmasse|endgewicht|ende|nachher|brute|finale|"
    "plein|après|bruta|lleno|después|filled|брутто|毛重|総重量",
    "net_kg": f"{NET}|delta|Δm|dm|collected|difference|"
    "net collected|water|liquid|collected water|collected liquid|wassermasse",
    "mass_kg": "mass|weight|m|masse|gewicht|net|delta|Δm|reading|balance|scale|indication",
    "load_kg": "load|applied|applied load|test load|reference|ref|reference load|standard|"
    "nominal|nominal load|weights|test weights|true|last|belastung|prüflast|charge|carga|L|"
    "test weight|known|calibration weights|conventional|std weights|sollwert|soll|referenz|"
    "referenzmasse|referenzgewicht|prüfgewicht|étalon|charge appliquée|patrón|carga aplicada|"
    "referencia|nennlast",
    "reading_kg": "reading|indication|indicated|display|displayed|scale|balance|observed|"
    "anzeige|ablesung|messwert|lecture|lectura|R|I|ind|readout|indicator|load cell|istwert|ist|"
    "indicated load|measured load|displayed load|"
    "anzeigewert|waagenanzeige|waage|lue|affichage|indiquée|indicación|indicada",
    "mean_error_kg": "mean error|average error|avg error|error|deviation|mean deviation|"
    "abweichung|fehler|erreur|E",
    "std_kg": "standard deviation|std|std dev|st dev|sd|s|σ|sigma|standardabweichung|écart type",
    "n": "n|count|number|readings|number of readings|repeats|anzahl",
    "to_tank_s": "to tank|time to tank|tank|bypass to tank|into tank|t1|zum tank|forward",
    "to_bypass_s": "to bypass|time to bypass|bypass|tank to bypass|t2|zum bypass|return",
    "time_s": f"{_TIME}|duration|filling time|fill time|collection time|diversion time|timer|"
    "elapsed|elapsed time|measuring time|run time|test time|Δt|dt|delta t|dauer|messzeit|"
    "füllzeit|messdauer|durée|duración|τ|stopwatch|t fill|t div|filling duration|fill duration|"
    "diversion duration|measurement time|test duration|run duration|weighing time|fülldauer|"
    "temps remplissage|durée remplissage|temps mesure|tiempo llenado|tiempo medida",
    "temperature_c": f"{_TEMPERATURE}|water temperature|water temp|liquid temperature|"
    "liquid temp|fluid temperature|fluid temp|t water|t liquid|t fluid|tw|wassertemperatur|"
    "wassertemp|"
    "température eau|temperatura agua|temp eau|temp agua|temperatur wasser|t wasser|h2o temp|"
    "h2o temperature|temp avg|mean temperature|θ water|θw|水温",
    "air_density_kg_m3": "air density|rho air|ρ air|ρa|rho a|luftdichte",
    "air_temperature_c": "air temperature|air temp|t air|ambient temperature|ambient temp|"
    "room temperature|room temp|lufttemperatur|raumtemperatur",
    "air_pressure_pa": "air pressure|p air|barometric pressure|atmospheric pressure|barometer|"
    "ambient pressure|luftdruck",
    "air_humidity_rel": "humidity|relative humidity|air humidity|rh|luftfeuchte|luftfeuchtigkeit",
    "density_kg_m3": "density|rho|ρ|dichte|liquid density|water density",
    "note": REMARK,
    "signal": "signal|conductivity|cond|ec|concentration|conc|fluorescence|leitfähigkeit",
}
OTHERWISE = {
    "temperature_c": "air|ambient|room|luft|raum|umgebung|ambiante|aire|ambiente",
    "time_s": f"{START}|{STOP}",
}
"""Above or below a column's name, these make it another column."""
WEIGHINGS = f"{_BY_KEY['tare_kg']}|{_BY_KEY['gross_kg']}"
_BY_QUANTITY = {
    "time": _TIME,
    "temperature": _TEMPERATURE,
    "pressure": "pressure|p|druck|pression|presión",
    "volume": "volume|vol|V|volumen",
    "volume flow": f"{_FLOW}|volume flow|volume flow rate|volumetric flow|qv|volumenstrom",
    "mass flow": f"{_FLOW}|mass flow|mass flow rate|qm|massenstrom",
    "mass": MASS,
}


def may_be_plain_mass(key: str, other_masses: set[str]) -> bool:
    """Whether a bare “Mass” can be nothing but this column, beside those that were recognised."""
    return (key, other_masses) in (("net_kg", set()), ("load_kg", {"reading_kg"}))


def usual_names(column: Column, alone: bool) -> list[str]:
    """`alone` says that no other column of the layout is of this quantity."""
    names = [_BY_KEY.get(column.key, "")]
    if column.clock:
        names += [_BY_KEY["time_s"], STAMP, DATE, TIME_OF_DAY, "x value"]
    if column.type == "datetime":
        names += [STAMP, DATE, TIME_OF_DAY, "measured|measured at|time of measurement|when"]
    if column.any_unit:
        names.append(_BY_KEY["signal"])
    if column.quantity and alone:
        general = _BY_QUANTITY.get(column.quantity.name, "")
        # Nobody asked for a file's "Pressure" to be taken as the optional pressure of the air.
        if column.required or column.key.partition("_")[0] in general.split("|"):
            names.append(general)
    return [name for group in names for name in group.split("|") if name]
