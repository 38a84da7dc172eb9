"""The thermometers, gauges, ammeters and counters that a calibration has used."""

from dataclasses import dataclass, field
from datetime import date

from flowlab.metrology.core.spec import JsonObject
from installations.inputs import instrument_input
from installations.models import Certificate, Instrument


@dataclass
class Use:
    """One instrument under one of its certificates, or under none."""

    instrument: Instrument
    certificate: Certificate | None
    place: int | None
    """Its place in the method's `instruments`. Without a certificate it has none."""
    last_day: date | None = None
    """The last day on which it gave a reading that counts."""


@dataclass
class LineInstruments:
    uses: dict[tuple[int, int | None], Use] = field(default_factory=dict)
    inputs: list[JsonObject] = field(default_factory=list)
    """The method's `instruments`."""
    _loaded: dict[int, Instrument] = field(default_factory=dict)

    def place(self, instrument_id: int | None, day: date, *, counts: bool = True) -> int | None:
        """Note that an instrument was read on a day, and return its place in `inputs`."""
        if instrument_id is None:
            return None
        if instrument_id not in self._loaded:
            with_certificates = Instrument.objects.prefetch_related("certificates")
            self._loaded[instrument_id] = with_certificates.get(pk=instrument_id)
        instrument = self._loaded[instrument_id]
        certificate = None if instrument.void_reason else instrument.certificate_on(day)
        key = instrument_id, certificate.pk if certificate else None
        if key not in self.uses:
            given = instrument_input(instrument, certificate)
            self.uses[key] = Use(instrument, certificate, len(self.inputs) if given else None)
            if given:
                self.inputs.append(given)
        use = self.uses[key]
        if counts:
            use.last_day = max(day, use.last_day or day)
        return use.place
