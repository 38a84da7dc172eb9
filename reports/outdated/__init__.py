"""Why a draft can no longer be signed: which records changed, and how its results move."""

from reports.outdated.explanation import STATUSES, Explanation, explain

__all__ = ["STATUSES", "Explanation", "explain"]
