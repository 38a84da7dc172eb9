"""The words that stand for units, in files, forms and budgets alike.

They live in the engine, so that a released engine keeps the words that its budgets were read with.
"""

import re

_SPELLINGS = {
    "/": "per pro par por",
    "s": "sec secs second seconds sek sekunde sekunden seg segundo segundos seconde secondes "
    "secondi seconden sekund с сек 秒 초",
    "ms": "msec millisecond milliseconds millisekunden мс 毫秒",
    "µs": "usec μsec microsecond microseconds",
    "min": "mins minute minutes minuten minuto minutos minuti minut minuter мин 分 分钟 분",
    "h": "hr hrs hour hours stunde stunden heure heures hora horas uur ч час 时 小时",
    "d": "day days",
    "l": "litre litres liter liters ltr litro litros litri л 升",
    "ml": "millilitre millilitres milliliter milliliters мл 毫升",
    "cm3": "cc",
    "m3": "cbm",
    "g": "gram grams gramme grammes gramm gramo gramos grammi gramas г 克",
    "kg": "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes kilogramm kilogramo "
    "kilogramos chilogrammi quilogramas кг 千克 公斤",
    "mg": "milligram milligrams milligramm milligramme milligrammes мг 毫克",
    "t": "tonne tonnes tonnen tonelada toneladas tonnellate тонн тонны 吨",
    "lb": "lb lbs lbm pound pounds",
    "oz": "ounce ounces",
    "gal": "gallon gallons",
    "imp": "uk imperial",
    "m": "metre metres meter meters м",
    "mm": "millimetre millimetres millimeter millimeters мм",
    "in": "inch inches",
    "ft": "foot feet",
    "°": "deg degree degrees grad grados degré degrés gradi graden",
    "°C": "celsius degc",
    "°F": "fahrenheit degf",
    "K": "kelvin",
    "%": "percent pct prozent",
    "l/s": "lps",
    "l/min": "lpm",
    "l/h": "lph",
    "gal/min": "gpm",
    "gal/h": "gph",
    "imp gal/min": "igpm",
    "ft3/s": "cfs",
    "ft3/min": "cfm",
    "ft3/h": "cfh",
}
SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}
"""The symbol for each word, which is in lower case."""

_WORD = re.compile(r"[^\W\d_⁰¹²³⁴-⁹]+")


def with_symbols(unit: str) -> str:
    """Return a unit with its words replaced by symbols. Anything else stays as it was written.

    >>> with_symbols("Lbs per sec"), with_symbols("degrees Celsius"), with_symbols("MPa")
    ('lb / s', '°C', 'MPa')
    """
    replaced = _WORD.sub(lambda word: SYMBOLS.get(word[0].casefold(), word[0]), unit)
    return re.sub(r"°[\s._]*°", "°", replaced)
