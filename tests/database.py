"""Reuses the migrated SQLite database of an earlier test run, since migrating takes seconds.

The copy is named after the content of the migrations, so a changed migration makes a new one.
`pytest --cache-clear` removes the copies.
"""

import hashlib
import os
import sqlite3
from contextlib import closing

import django
import pytest
from django.db import connection

from tests.support import ROOT

PACKAGES = ("flowlab", "installations", "calibrations", "reports")


def migrations_checksum():
    checksum = hashlib.sha256(django.__version__.encode())
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("migrations/*.py")):
            checksum.update(str(path.relative_to(ROOT)).encode() + path.read_bytes())
    return checksum.hexdigest()[:16]


@pytest.fixture(scope="session")
def migrated_copy(pytestconfig):
    """The path of the copy, which may not exist yet, or None if no copy can be used."""
    if connection.vendor != "sqlite" or not hasattr(pytestconfig, "cache"):
        return None
    return pytestconfig.cache.mkdir("database") / f"{migrations_checksum()}.sqlite3"


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings, migrated_copy):
    """Fill the database in memory before Django opens it, which leaves nothing to migrate."""
    if not (migrated_copy and migrated_copy.exists()):
        yield
        return
    # A database in memory lasts only while a connection to it is open.
    with closing(sqlite3.connect(connection.creation._get_test_db_name(), uri=True)) as memory:
        with closing(sqlite3.connect(migrated_copy)) as copy:
            copy.backup(memory)
        yield


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, migrated_copy):
    # If no chosen test asks for the database, it is neither opened nor migrated.
    if migrated_copy and not migrated_copy.exists() and connection.connection:
        # Parallel workers must never read a half-written copy.
        unfinished = migrated_copy.with_suffix(f".{os.getpid()}")
        with closing(sqlite3.connect(unfinished)) as copy:
            connection.connection.backup(copy)
        unfinished.replace(migrated_copy)
