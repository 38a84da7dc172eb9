"""What lets a job sign in a supervisor's name, after the password has been forgotten.

An approval is a keyed digest of all that the signer agreed to. Its key is the lab's key secret,
which is not in the database, so a row that is written or altered there gets nothing signed.
"""

import hashlib
import hmac
import json
from datetime import timedelta

from django.conf import settings
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from flowlab.history.services import Conflict
from reports.batches.models import BatchItem

LIFE = timedelta(hours=1)
"""A server that was off for longer must not sign for someone who has gone home."""


def of(item: BatchItem, signer: User) -> str:
    batch = item.batch
    agreed = {
        "batch": batch.pk,
        "signer": signer.pk,
        # A new password thus ends every approval that was given with the old one.
        "password_hash": signer.password,
        "confirmed_at": batch.confirmed_at.timestamp(),
        "site": batch.site,
        "report": item.report_id,
        "snapshot": hashlib.sha256(item.report.snapshot_file.data).hexdigest(),
        "answers": item.answers,
    }
    text = json.dumps(agreed, sort_keys=True)
    return salted_hmac("batch", text, settings.KEY_SECRET, algorithm="sha256").hexdigest()


def require_valid(item: BatchItem) -> User:
    """Return the signer as they are on record now, or refuse to sign for them."""
    signer = User.objects.get(pk=item.batch.signer_id)
    if not (signer.is_active and signer.can_sign):
        raise Conflict(
            _("%s is no longer allowed to sign. Another supervisor must sign the draft.") % signer
        )
    if timezone.now() - item.batch.confirmed_at > LIFE:
        raise Conflict(
            _("The signer entered their password more than an hour ago. Sign the draft again.")
        )
    if not hmac.compare_digest(item.approval.encode(), of(item, signer).encode()):
        raise Conflict(
            _("The signer's password, or the batch itself, has changed. Sign the draft again.")
        )
    return signer
