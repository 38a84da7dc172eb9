"""Encrypting a small secret under the lab's key secret, or under a passphrase."""

import base64
import os

from cryptography.fernet import Fernet, InvalidToken
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt


class WrongSecret(Exception):
    """The text was sealed under another secret, or is damaged."""


def seal(plain: str, secret: str) -> str:
    salt = os.urandom(16)
    return f"{salt.hex()}:{_cipher(secret, salt).encrypt(plain.encode()).decode()}"


def unseal(sealed: str, secret: str) -> str:
    salt, _, token = sealed.partition(":")
    try:
        return _cipher(secret, bytes.fromhex(salt)).decrypt(token).decode()
    except (InvalidToken, ValueError) as error:
        raise WrongSecret from error


def reseal(sealed: str, old: str, new: str) -> str:
    return seal(unseal(sealed, old), new)


def _cipher(secret: str, salt: bytes) -> Fernet:
    key = Scrypt(salt, length=32, n=2**14, r=8, p=1).derive(secret.encode())
    return Fernet(base64.urlsafe_b64encode(key))
