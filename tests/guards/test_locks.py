"""The rules of records that mutation testing found unguarded."""

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection
from django.db.migrations.autodetector import MigrationAutodetector
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState
from django.db.models import QuerySet
from django.test.utils import CaptureQueriesContext

from calibrations.meters.models import Customer, Meter
from flowlab.accounts.models import ApiToken
from flowlab.history import services as history
from flowlab.history.models import Lock, NotAllowed, Record, Revision


@pytest.fixture
def operator(users):
    return users["operator"]


@pytest.fixture
def customer(operator):
    return history.create(Customer(name="Waterworks", address="1 Weir Road"), operator)


def test_what_the_history_keeps_cannot_be_entered():
    assert [field.name for field in Record._meta.fields if field.editable] == []


def test_the_tables_of_records_and_locks_are_as_migrated():
    detector = MigrationAutodetector(
        MigrationLoader(None).project_state(), ProjectState.from_apps(apps)
    )
    assert {"history", "meters"}.isdisjoint(detector._detect_changes())


def test_a_record_is_never_deleted(customer):
    for attempt in (customer.delete, Customer.objects.all().delete):
        with pytest.raises(NotAllowed):
            attempt()
    assert Customer.objects.count() == 1


def test_each_change_is_the_next_version(customer, operator):
    customer.phone = "1"
    history.correct(customer, operator, "New number")
    history.void(customer, operator, "Entered twice")
    assert list(customer.history.order_by("history_id").values_list("version")) == [
        (1,),
        (2,),
        (3,),
    ]


def test_a_number_that_postgresql_could_not_store_is_refused(operator):
    with pytest.raises(ValidationError, match="at most 2147483647"):
        history.create(Customer(name="Waterworks", address="Here", version=2**31), operator)


def test_a_record_that_another_needs_is_not_voided(customer, operator):
    history.create(Meter(customer=customer, maker="M", model="X", serial="1"), operator)
    with pytest.raises(ValidationError, match="still has the meter"):
        history.void(customer, operator, "Entered twice")


def test_only_a_void_record_can_be_restored_and_never_a_token():
    assert Customer(void_reason="Entered twice").restorable
    assert not Customer().restorable
    assert not ApiToken(void_reason="Stolen").restorable


def test_records_entered_together_each_get_their_history(operator):
    records = [Customer(name=name, address="Here") for name in "ABC"]
    history.create_many(records, operator)
    past = Customer.history.order_by("id").values_list("name", "history_type", "history_user")
    assert list(past) == [(name, "+", operator.pk) for name in "ABC"]
    assert len(history.create_many([Customer(name="D", address="Here")], operator)) == 1


def test_only_a_change_of_the_setup_renews_the_revision(rig, customer, operator):
    before = Revision.current()
    history.correct(customer, operator, "Checked")
    history.save(Lock(model="meters.customer", key=0, holder="CC-1"), operator)
    assert Revision.current() == before
    history.correct(rig, operator, "Checked")
    assert Revision.current() != before


def test_a_change_of_the_setup_waits_for_the_others(rig, operator, monkeypatch):
    """SQLite has no row locks, so this looks at which rows are asked for, and in which order."""
    held, select = [], QuerySet.select_for_update

    def noting(queryset, **options):
        held.append(queryset.model)
        return select(queryset, **options)

    monkeypatch.setattr(QuerySet, "select_for_update", noting)
    history.correct(rig, operator, "Checked")
    assert held[:2] == [Revision, type(rig)]


def test_entered_fields_are_checked_whichever_way_they_came(operator):
    with pytest.raises(ValidationError) as refusal:
        history.create(Customer(name="", address="Here", email="no address"), operator)
    assert set(refusal.value.message_dict) == {"name", "email"}


def test_records_entered_together_take_one_query_and_their_history_another(operator):
    with CaptureQueriesContext(connection) as queries:
        history.create_many([Customer(name=name, address="Here") for name in "ABC"], operator)
    assert len(queries) == 2
