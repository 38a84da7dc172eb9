"""What labs call their columns. A layout adds its own names in `Column.synonyms`.

Case, accents, punctuation and the order of words do not count, nor do the words in `FILLERS`.
"""

from flowlab.tables.layout import Column

FILLERS = frozenset(
    {"of", "the", "mass", "weight", "wt", "reading", "value", "scale", "balance", "measured",
     "masse", "gewicht", "poids", "peso", "masa", "de", "du", "der", "m", "w", "raw"}
)  # fmt: skip
SUMMARIES = frozenset(
    {"mean", "average", "avg", "sum", "total", "totals", "std", "stdev", "std dev", "sd", "min",
     "max", "minimum", "maximum", "median", "count", "standard deviation", "mittelwert", "summe",
     "moyenne"}
)  # fmt: skip
COUNTERS = frozenset(
    {"run", "no", "nr", "number", "id", "point", "test", "step", "version", "row", "scan", "lauf"}
)
"""Columns whose 1.2 is a label, and says nothing about the decimal mark."""
LOGGER_WORDS = frozenset({"smp", "avg", "tot", "ts", "rn", "unit", "units", "einheit"})

_TIME = "time|t|zeit|temps|tiempo|tempo|время|时间|時間"
_FLOW = "flow|flow rate|q|durchfluss|débit|caudal|расход|流量"
_TEMPERATURE = "temperature|temp|T|θ|ϑ|theta|temperatur|temperatura|температура|温度"
DATE = "date|day|datum|fecha|data|дата|日期|日付"
TIME_OF_DAY = f"{_TIME}|time of day|clock|clock time|start time|uhrzeit|heure|hora|時刻"
_STAMP = "date time|date and time|timestamp|stamp|zeitstempel|datum zeit|datum uhrzeit|日時"

_BY_KEY = {
    "tare_kg": "tare|tara|empty|empty tank|initial|start|before|m0|m1|w0|w1|r1|leer|"
    "taragewicht|leergewicht|тара|皮重|風袋",
    "gross_kg": "gross|brutto|brut|bruto|full|full tank|final|end|after|m1|m2|w1|w2|r2|voll|"
    "bruttogewicht|брутто|毛重|総重量",
    "net_kg": "net|nett|netto|neto|nettogewicht|nettomasse|delta|Δm|dm|collected|difference|"
    "net collected|water|liquid|нетто|净重",
    "mass_kg": "mass|weight|m|masse|gewicht|net|delta|Δm|reading|balance|scale|indication",
    "load_kg": "load|applied|applied load|test load|reference|ref|reference load|standard|"
    "nominal|nominal load|weights|test weights|true|last|belastung|prüflast|charge|carga|L",
    "reading_kg": "reading|indication|indicated|display|displayed|scale|balance|observed|"
    "anzeige|ablesung|messwert|lecture|lectura|R|I",
    "mean_error_kg": "mean error|average error|avg error|error|deviation|mean deviation|"
    "abweichung|fehler|erreur|E",
    "std_kg": "standard deviation|std|std dev|st dev|sd|s|σ|sigma|standardabweichung|écart type",
    "n": "n|count|number|readings|number of readings|repeats|anzahl",
    "to_tank_s": "to tank|time to tank|tank|bypass to tank|into tank|t1|zum tank|forward",
    "to_bypass_s": "to bypass|time to bypass|bypass|tank to bypass|t2|zum bypass|return",
    "time_s": f"{_TIME}|duration|filling time|fill time|collection time|diversion time|timer|"
    "elapsed|elapsed time|measuring time|run time|test time|Δt|dt|delta t|dauer|messzeit|"
    "füllzeit|messdauer|durée|duración",
    "temperature_c": f"{_TEMPERATURE}|water temperature|water temp|liquid temperature|"
    "liquid temp|fluid temperature|fluid temp|t water|t liquid|t fluid|tw|wassertemperatur|"
    "wassertemp|"
    "température eau|水温",
    "air_density_kg_m3": "air density|rho air|ρ air|ρa|rho a|luftdichte",
    "air_temperature_c": "air temperature|air temp|t air|ambient temperature|ambient temp|"
    "room temperature|room temp|lufttemperatur|raumtemperatur",
    "air_pressure_pa": "air pressure|p air|barometric pressure|atmospheric pressure|barometer|"
    "ambient pressure|luftdruck",
    "air_humidity_rel": "humidity|relative humidity|air humidity|rh|luftfeuchte|luftfeuchtigkeit",
    "density_kg_m3": "density|rho|ρ|dichte|liquid density|water density",
    "note": "note|notes|comment|comments|remark|remarks|bemerkung|kommentar|remarque",
    "signal": "signal|conductivity|cond|ec|concentration|conc|fluorescence|leitfähigkeit",
}
_BY_QUANTITY = {
    "time": _TIME,
    "temperature": _TEMPERATURE,
    "pressure": "pressure|p|druck|pression|presión",
    "volume": "volume|vol|V|volumen",
    "volume flow": f"{_FLOW}|volume flow|volume flow rate|volumetric flow|qv|volumenstrom",
    "mass flow": f"{_FLOW}|mass flow|mass flow rate|qm|massenstrom",
    "mass": "mass|weight|m|masse|gewicht",
}


def usual_names(column: Column, alone: bool) -> list[str]:
    """`alone` says that no other column of the layout is of this quantity."""
    names = [_BY_KEY.get(column.key, "")]
    if column.clock:
        names += [_BY_KEY["time_s"], _STAMP, DATE, TIME_OF_DAY]
    if column.type == "datetime":
        names += [_STAMP, DATE, TIME_OF_DAY, "measured|measured at|time of measurement|when"]
    if column.any_unit:
        names.append(_BY_KEY["signal"])
    if column.quantity and alone:
        general = _BY_QUANTITY.get(column.quantity.name, "")
        # Nobody asked for a file's "Pressure" to be taken as the optional pressure of the air.
        if column.required or column.key.partition("_")[0] in general.split("|"):
            names.append(general)
    return [name for group in names for name in group.split("|") if name]
