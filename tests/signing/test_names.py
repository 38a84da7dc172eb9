"""Names in any script, in the certificates that Flowlab makes and in those that it is given."""

import pytest
from asn1crypto import x509 as asn1_x509
from hypothesis import given, settings
from hypothesis import strategies as st

from flowlab.accounts.models import Lab
from flowlab.history import services as history
from reports.signing import keys, names
from reports.signing.validation import check_signature
from tests.signing.authorities import MIDDLE, Party

MIXED = "Gulf Flow Lab مختبر الخليج"


@settings(max_examples=50)
@given(st.text(), st.text(st.sampled_from("Ab 1.-مخَאẞ😀流\u200c"), max_size=90))
def test_every_name_passes_the_comparison_of_other_software(common, organisation):
    name = asn1_x509.Name.load(names.certificate_name(common, organisation).public_bytes())
    for [part] in name.chosen:
        names._prepare_strictly(part, part["value"].native)
    assert "common_name" in name.native


@pytest.mark.usefixtures("blank_pages")
@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("Layla ليلى Haddad", "Layla ليلى Haddad"),
        ("مختبر 2", "مختبر 2"),
        ("Ann\u202eLee", "Ann[U+202E]Lee"),
    ],
)
def test_a_lab_and_a_signer_with_such_a_name_sign(users, issue, stored, shown):
    lab, supervisor = Lab.current(), users["supervisor"]
    lab.name, supervisor.name = MIXED, stored
    for record in (lab, supervisor):
        history.save(record, None)
    assert check_signature(issue(), keys.trust_roots()).signer == shown
    assert (
        "O=مختبر الخليج,O=Gulf Flow Lab"
        in keys.credentials(supervisor)[0][0].subject.rfc4514_string()
    )


@pytest.mark.usefixtures("blank_pages")
def test_a_brought_certificate_may_mix_scripts(bring, issue):
    assert bring(Party(MIXED, MIDDLE).pkcs12()).status_code == 201
    assert check_signature(issue(), keys.trust_roots()).signer == MIXED
