"""The names in certificates, in any script. No Django is needed.

Software compares such names after preparing them by RFC 3454. That refuses a text which mixes
right-to-left letters with others, and every character that is newer than Unicode 3.2. So Flowlab
writes only names that pass, and accepts the others in certificates that it did not write.
"""

import stringprep
import unicodedata
from itertools import groupby

from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.x509.oid import NameOID

MOST_BYTES = 64
"""X.509 allows no longer part of a name."""

_prepare_strictly = asn1_x509.NameTypeAndValue._ldap_string_prep


def certificate_name(common: str, organisation: str = "") -> x509.Name:
    """Return a name that other software can compare. Each script gets a part of its own."""
    parts = [(NameOID.ORGANIZATION_NAME, part) for part in _comparable_parts(organisation)]
    parts += [(NameOID.COMMON_NAME, part) for part in _comparable_parts(common) or ["Supervisor"]]
    return x509.Name([x509.NameAttribute(oid, part) for oid, part in parts])


def name_of(certificate: asn1_x509.Certificate) -> str:
    """Return the name of a certificate's holder, with its parts joined again."""
    common = certificate.subject.native.get("common_name") or certificate.subject.human_friendly
    return " ".join(common) if isinstance(common, list) else str(common)


def _comparable_parts(text: str) -> list[str]:
    if _is_comparable(whole := _cut(text)):
        return [whole] if whole else []
    known = "".join(character for character in text if _is_comparable(character))
    parts = [_cut(" ".join(words)) for _, words in groupby(_words(known), key=_runs_right_to_left)]
    return [part for part in parts if part and _is_comparable(part)]


def _words(text: str) -> list[str]:
    """Split at spaces, and also where right-to-left letters meet digits or other letters."""
    words = []
    for word in text.split():
        # RFC 3454 wants a letter at each end, so the optional vowel signs have to go.
        if any(map(stringprep.in_table_d1, word)):
            word = "".join(character for character in word if not unicodedata.combining(character))
        words += ["".join(run) for _, run in groupby(word, key=stringprep.in_table_d1)]
    return words


def _runs_right_to_left(word: str) -> bool:
    return stringprep.in_table_d1(word[0])


def _cut(text: str) -> str:
    return text.encode(errors="ignore")[:MOST_BYTES].decode(errors="ignore").strip()


def _is_comparable(text: str) -> bool:
    try:
        _prepare_strictly(None, text)
    except ValueError:
        return False
    return True


def _prepare_any_name(part: asn1_x509.NameTypeAndValue, text: str) -> str:
    """Let a name that RFC 3454 refuses be equal to itself, and to no other name."""
    try:
        return str(_prepare_strictly(part, text))
    except ValueError:
        return text


# The library has no setting for this, and a customer's or an issuer's name is not ours to change.
asn1_x509.NameTypeAndValue._ldap_string_prep = _prepare_any_name
