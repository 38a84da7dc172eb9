"""Keys on a PKCS#11 token, tried with SoftHSM."""

import base64
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from flowlab.backup import secrets
from flowlab.jobs.runner import drain
from reports.integrity import tables
from reports.signing import hardware, keys, pades, xades
from reports.signing.models import OwnCertificate
from reports.signing.validation import check_signature
from tests.signing.authorities import MIDDLE, ROOT, Party
from tests.support import PASSWORD, need, words

pytestmark = pytest.mark.usefixtures("blank_pages", "driver")

PIN = "pin-493817"
SEALS = {
    "ecdsa": Party("Seal ECDSA", MIDDLE),
    "rsa": Party("Seal RSA", MIDDLE, key=rsa.generate_private_key(65537, 2048)),
}


@pytest.fixture(scope="module")
def softhsm(tmp_path_factory):
    """A token with two keys. It holds the certificates of the first, and none of the second."""
    module = need(next(Path("/usr/lib").glob("**/softhsm/libsofthsm2.so"), None), "SoftHSM")
    import pkcs11
    from pkcs11.util.x509 import decode_x509_certificate

    folder = tmp_path_factory.mktemp("softhsm")
    (folder / "tokens").mkdir()
    (folder / "conf").write_text(f"directories.tokendir = {folder / 'tokens'}\n")
    plain = (serialization.PrivateFormat.PKCS8, serialization.NoEncryption())

    def softhsm2(*arguments):
        subprocess.run(["softhsm2-util", "--pin", PIN, *arguments], check=True, capture_output=True)

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOFTHSM2_CONF", str(folder / "conf"))
        softhsm2("--init-token", "--free", "--label", "Lab", "--so-pin", "12345678")
        for index, (label, seal) in enumerate(SEALS.items(), 1):
            (folder / label).write_bytes(seal.key.private_bytes(serialization.Encoding.PEM, *plain))
            softhsm2(
                "--import", folder / label, "--token", "Lab", "--label", label, "--id", f"0{index}"
            )
        driver = pkcs11.lib(str(module))
        driver.reinitialize()
        with driver.get_token(token_label="Lab").open(rw=True, user_pin=PIN) as session:
            for key_id, party in ((1, SEALS["ecdsa"]), (8, MIDDLE), (9, Party("Stranger"))):
                der = party.certificate.public_bytes(serialization.Encoding.DER)
                place = {pkcs11.Attribute.ID: bytes([key_id]), pkcs11.Attribute.TOKEN: True}
                session.create_object(decode_x509_certificate(der) | place)
        yield str(module)


@pytest.fixture
def driver(softhsm, settings):
    settings.PKCS11_MODULE = softhsm


@pytest.fixture
def use(api):
    def post(file=None, **more):
        if file:
            more["file"] = {"name": "chain.pem", "base64": base64.b64encode(file).decode()}
        body = {"token_label": "Lab", "pin": PIN, "key_label": "ecdsa"} | more
        return api("admin").post("/api/v1/lab/certificates/token/", body)

    return post


@pytest.mark.parametrize("label", SEALS)
def test_a_key_on_a_token_signs_the_pdf_and_the_dcc(use, issue, users, label):
    answer = use(SEALS["rsa"].pem + MIDDLE.pem if label == "rsa" else None, key_label=label)
    assert (answer.status_code, answer.json().get("token_label")) == (201, "Lab"), answer.text
    assert OwnCertificate.objects.get().chain == [SEALS[label].certificate, MIDDLE.certificate]
    dcc = pades.sign_dcc(b"<certificate/>", users["supervisor"])
    signatures = check_signature(issue(), [ROOT.pem]), xades.check_signature(dcc, [ROOT.pem])
    assert {signature.signer for signature in signatures} == {f"Seal {label.upper()}"}


def test_the_pin_is_stored_encrypted_and_moves_with_the_key_secret(pages, issue, settings):
    form = {"token_label": "Lab", "pin": PIN, "key_label": "ecdsa"}
    assert "CN=Seal ECDSA" in words(pages("admin").post("/lab/keys/token/", form, follow=True))
    assert PIN not in str([*OwnCertificate.objects.values(), *OwnCertificate.history.values()])
    secrets.move(settings.KEY_SECRET, "another")
    settings.KEY_SECRET = "another"
    assert check_signature(issue(), keys.trust_roots()).signer == "Seal ECDSA"
    # The audit needs no token.
    settings.PKCS11_MODULE = ""
    assert list(tables.signing_keys()) == []


def test_each_slip_is_refused_with_its_cause(use, settings):
    for cause, answer in {
        "The server sees: “Lab”": use(token_label="Other"),
        "refused the PIN": use(pin="0000"),
        "exactly one key": use(key_label=""),
        "holds no certificate for this key": use(key_label="rsa"),
        "no certificate in PEM or DER": use(b"text", key_label="rsa"),
        "trial signature": use(SEALS["ecdsa"].pem, key_label="rsa"),
    }.items():
        assert (answer.status_code, cause in answer.text) == (400, True), answer.text
    assert not OwnCertificate.objects.exists()


def test_without_its_token_the_lab_signs_nothing(use, draft, sign, settings, softhsm, tmp_path):
    use()
    report = draft()
    for settings.PKCS11_MODULE in ("", str(tmp_path / "absent.so")):
        refused = sign(report)
        assert (refused.status_code, "FLOWLAB_PKCS11_MODULE" in refused.text) == (400, True)
    settings.PKCS11_MODULE = softhsm
    assert sign(report).json()["number"].endswith("-0001")


def test_a_batch_signs_with_the_token_and_tries_a_refused_pin_once(use, draft, api, monkeypatch):
    use()
    supervisor, session, pins = api("supervisor"), hardware._session, []
    monkeypatch.setattr(
        hardware, "_session", lambda *given: pins.append(given[1]) or session(*given)
    )

    def batch():
        body = {"ids": [draft().split("/")[-2] for _ in range(2)], "password": PASSWORD}
        place = supervisor.post("/api/v1/reports/sign/", body)["Location"]
        drain()
        return supervisor.get(place).json()

    assert batch()["signed"] == 2
    stale = replace(keys.private_key(OwnCertificate.objects.get()), pin="changed-since")
    monkeypatch.setattr(keys, "private_key", lambda _own: stale)
    first, second = batch()["items"]
    assert "refused the PIN" in first["error"]
    assert "not tried" in second["error"]
    assert pins.count(stale.pin) == 1
